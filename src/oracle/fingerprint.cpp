#include "oracle/fingerprint.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <set>
#include <vector>

#include "io/cells.hpp"
#include "records/ids.hpp"

namespace hearsay {
namespace {

constexpr std::size_t hashed_bytes = std::size_t{64} << 20;  // of a file; a model may be far larger
constexpr std::size_t longest_script = std::size_t{1} << 20;
constexpr std::string_view shell_marks = " \t\r\n;|&<>()`=,[]{}\"'";

constexpr std::array<std::string_view, 20> script_endings{
    ".py", ".sh",  ".bash", ".pl",  ".pm",  ".rb",  ".js",  ".mjs",  ".ts", ".r",
    ".jl", ".awk", ".lua",  ".php", ".jar", ".tcl", ".sed", ".java", ".so", ".go"};
constexpr std::array<std::string_view, 15> interpreters{
    "python",  "pypy",  "sh",  "bash", "zsh", "perl", "ruby", "node",
    "rscript", "julia", "awk", "gawk", "lua", "php",  "java"};

std::vector<std::string> pieces_of(std::string_view text, std::string_view marks) {
  std::vector<std::string> pieces;
  for (std::size_t at = 0; (at = text.find_first_not_of(marks, at)) < text.size();)
    at += pieces.emplace_back(text.substr(at, text.find_first_of(marks, at) - at)).size();
  return pieces;
}

/// A name may have blanks within quotes, and quotes may hold a whole command.
std::vector<std::string> words_of(std::string_view command) {
  std::vector<std::string> words = pieces_of(command, shell_marks);
  std::ranges::copy(pieces_of(command, "\"'\n"), std::back_inserter(words));
  return words;
}

Path expanded(const std::string& word) {
  const std::size_t slash = word.find('/');
  const char* value = word.starts_with("~/")  ? std::getenv("HOME")
                      : word.starts_with('$') ? std::getenv(word.substr(1, slash - 1).c_str())
                                              : nullptr;
  return value == nullptr ? word : value + word.substr(std::min(slash, word.size()));
}

bool is_file(const Path& path) {
  std::error_code ignored;
  return std::filesystem::is_regular_file(path, ignored) && access(path.c_str(), R_OK) == 0;
}

bool is_interpreter(const Path& path) {
  const std::string name = lower(path.filename().string());
  return std::ranges::count(interpreters, name.substr(0, name.find_first_of("0123456789"))) > 0;
}

/// Some file systems call every file executable, so its beginning must show it.
bool is_program(const Path& path) {
  const std::string start = read_start(path, 4);
  return start.starts_with("#!") || start == "\177ELF" ||
         std::ranges::count(script_endings, lower(path.extension().string())) > 0;
}

std::uint64_t hash_of_file(const Path& path) {
  const std::uint64_t size = std::filesystem::file_size(path);
  return size <= hashed_bytes ? checksum_of(path)
                              : stable_hash(read_start(path, hashed_bytes), size);
}

/// The system's programs and the interpreters change with every update, and are not the oracle.
Path on_search_path(const std::string& name) {
  const char* folders = std::getenv("PATH");
  for (const Path folder : pieces_of(folders != nullptr ? folders : "", ":")) {
    if (name.find('/') == std::string::npos && is_file(folder / name))
      return folder == "/usr/bin" || folder == "/bin" ? "" : folder / name;
  }
  return {};
}

class Finder {
 public:
  explicit Finder(std::span<const Path> ignored) : ignored_(ignored) {}

  void add_command(std::string_view command) {
    const std::vector<std::string> words = words_of(command);
    bool runs_next = false;  // an interpreter is waiting for its script
    for (const std::string& word : words) {
      const Path path = expanded(word);
      if (is_interpreter(path)) {
        runs_next = true;
      } else if (is_file(path)) {
        runs_next || is_program(path) ? add_script(path) : add(found.data, path);
      } else if (runs_next) {
        add_module(word, ".");
      } else if (&word == words.data()) {
        add_script(on_search_path(word));
      }
      runs_next &= is_interpreter(path) || word.starts_with('-');
    }
  }

  Fingerprint found;

 private:
  void add(Hashes& hashes, const Path& path) const {
    const Path real = std::filesystem::canonical(path);
    const auto covers = [&](const Path& ignored) {
      std::error_code missing;
      return std::filesystem::equivalent(ignored, real, missing) ||
             (&hashes == &found.data &&
              std::filesystem::equivalent(ignored, real.parent_path(), missing));
    };
    if (std::ranges::none_of(ignored_, covers))
      hashes[excerpt(path.filename().string())] += hash_of_file(path);
  }

  void add_script(const Path& path) {
    if (!is_file(path) || !seen_.insert(std::filesystem::canonical(path)).second) return;
    add(found.code, path);
    const std::string text = read_start(path, longest_script);
    if (text.find('\0') != std::string::npos) return;
    for (const std::string& line : pieces_of(text, "\n")) {
      const std::vector<std::string> words = pieces_of(line, shell_marks);
      if (words.empty() || words[0].starts_with('#')) continue;
      for (const std::string& word : words) {
        if (words[0] == "import" || words[0] == "from") add_module(word, path.parent_path());
        if (word.find_first_of("./") == std::string::npos || is_interpreter(word)) continue;
        for (const Path& named : {expanded(word), path.parent_path() / Path(word).filename()}) {
          if (!word.starts_with("/usr/bin") && is_file(named) && is_program(named))
            add_script(named);
        }
      }
    }
  }

  /// Python's, if it is the user's own and lies in this folder.
  void add_module(std::string name, const Path& folder) {
    std::ranges::replace(name.erase(0, name.find_first_not_of('.')), '.', '/');
    for (const char* ending : {".py", "/__init__.py", "/__main__.py"}) {
      if (!name.empty()) add_script(folder / (name + ending));
    }
  }

  std::span<const Path> ignored_;
  std::set<Path> seen_;
};

}  // namespace

Fingerprint files_of_command(std::string_view command, std::span<const Path> ignored) {
  Finder finder(ignored);
  finder.add_command(command);
  return std::move(finder.found);
}

}  // namespace hearsay
