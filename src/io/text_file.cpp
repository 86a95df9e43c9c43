#include "io/text_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <iconv.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <memory>
#include <optional>

#include "hearsay/oracle.hpp"
#include "io/file.hpp"
#include "support/machine.hpp"
#include "support/parallel.hpp"

namespace hearsay {
namespace {

[[noreturn]] void refuse(const std::string& path, const std::string& why) {
  throw InputError(fmt::format("{}: {}", path, why));
}

/// Holds a growing text to the limits.
class Limits {
 public:
  explicit Limits(const std::string& path) : path_(path) {}

  void check_size(std::size_t size) const {
    if (size <= limit_) return;
    refuse(path_,
           fmt::format("the file holds more than {:.1f} GB, the limit here (8 GiB, or a third "
                       "of the memory); split it",
                       static_cast<double>(limit_) / 1e9));
  }

  void check(std::string_view text) {
    check_size(text.size());
    if (text.starts_with('[') || text.starts_with('{')) return;  // JSON needs no lines
    while (text.size() - line_ > max_line_bytes) {
      const std::size_t end = text.substr(line_, max_line_bytes + 1).find_last_of("\r\n");
      if (end == std::string_view::npos) {
        refuse(path_,
               fmt::format("line {} is longer than the limit of 1 MiB; is this a table of text?",
                           line_at(text, line_)));
      }
      line_ += end + 1;
    }
  }

 private:
  const std::string& path_;
  std::size_t limit_ = std::min<std::size_t>(max_file_bytes, memory_limit().value / 3);
  std::size_t line_ = 0;  ///< where a line begins; those before it are short enough
};

constexpr std::size_t piece_bytes = std::size_t{1} << 18;  // stays in the cache

bool is_gzip(std::string_view bytes) { return bytes.starts_with("\x1f\x8b"); }

void refuse_binary(const std::string& path, std::string_view bytes) {
  using namespace std::string_view_literals;
  static constexpr std::array<std::pair<std::string_view, const char*>, 12> formats{
      {{"PK\x03\x04", "a workbook or a zip archive that was packed again; unpack it"},
       {"\xd0\xcf\x11\xe0",
        "an old (xls) or encrypted workbook; save the sheet as xlsx or CSV, without a password"},
       {"PAR1\x15", "Parquet; export it as CSV, as with pandas.read_parquet(...).to_csv(...)"},
       {"ARROW1\0"sv,
        "Arrow (Feather); export it as CSV, as with pandas.read_feather(...).to_csv(...)"},
       {"\x93NUMPY",
        "a NumPy array, which is read only for --vectors, unpacked and not from a pipe; save it "
        "so, or as CSV with numpy.savetxt"},
       {"\x89HDF", "HDF5; export the table as CSV"},
       {"SQLite format 3\0"sv, "an SQLite database; export the table with sqlite3 -csv -header"},
       {"\x80\x04\x95", "a Python pickle; export it as CSV"},
       {"\x80\x05\x95", "a Python pickle; export it as CSV"},
       {"\x28\xb5\x2f\xfd", "compressed with zstd; unpack it, or compress it with gzip"},
       {"\xfd\x37zXZ", "compressed with xz; unpack it, or compress it with gzip"},
       {"BZh91AY", "compressed with bzip2; unpack it, or compress it with gzip"}}};
  for (const auto& [beginning, what] : formats) {
    if (bytes.starts_with(beginning)) refuse(path, fmt::format("this is {}", what));
  }
}

std::string read_bytes(const std::string& path) {
  std::error_code error;
  if (std::filesystem::is_directory(path, error)) refuse(path, "this is a folder; name a file");
  const Descriptor file(path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!file) refuse(path, fmt::format("cannot be read ({}); check the path", std::strerror(errno)));
  Limits limits(path);
  std::string bytes;
  std::size_t step = piece_bytes;
  if (const auto size = std::filesystem::file_size(path, error); !error) {
    limits.check_size(size);
    step = std::min<std::size_t>(step, size + 4096);
    bytes.reserve(size + step);
    map_in_parallel(bytes.data(), size);
  }
  while (true) {
    const std::size_t size = bytes.size();
    bytes.resize(size + step);
    const ssize_t got = read(file.get(), &bytes[size], step);
    if (got < 0 && errno != EINTR)
      refuse(path, fmt::format("cannot be read ({})", std::strerror(errno)));
    bytes.resize(size + static_cast<std::size_t>(std::max<ssize_t>(got, 0)));
    if (got == 0) return bytes;
    if (size < step && !is_zip(bytes)) refuse_binary(path, bytes);
    is_gzip(bytes) || is_zip(bytes) ? limits.check_size(bytes.size()) : limits.check(bytes);
  }
}

std::string gunzip(const std::string& path, std::string& packed) {
  z_stream stream{};
  if (inflateInit2(&stream, MAX_WBITS + 16) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_streamp)> closer(&stream, inflateEnd);
  Limits limits(path);
  std::string bytes;
  std::string piece(piece_bytes, '\0');
  for (std::size_t at = 0; packed.find_first_not_of('\0', at) != std::string::npos;) {
    if (!is_gzip(std::string_view(packed).substr(at))) {
      refuse(path, fmt::format("{} bytes follow the gzip data, and may be rows that were appended "
                               "unpacked; unpack the parts and join them",
                               packed.size() - at));
    }
    for (int code = inflateReset(&stream); code != Z_STREAM_END;) {
      const auto offered = static_cast<unsigned>(std::min(piece_bytes, packed.size() - at));
      stream.next_in = reinterpret_cast<Bytef*>(packed.data() + at);
      stream.avail_in = offered;
      stream.next_out = reinterpret_cast<Bytef*>(piece.data());
      stream.avail_out = piece_bytes;
      code = inflate(&stream, Z_NO_FLUSH);
      if (code != Z_OK && code != Z_STREAM_END)
        refuse(path, "the gzip data is damaged or cut short; copy or compress the file again");
      at += offered - stream.avail_in;
      bytes.append(piece, 0, piece_bytes - stream.avail_out);
      limits.check(bytes);
    }
  }
  refuse_binary(path, bytes);
  return bytes;
}

/// The text as UTF-8; or nothing, with `bad` set to the offset of the first invalid byte.
std::optional<std::string> convert(std::string& bytes, const char* from, std::size_t& bad) {
  iconv_t opened = iconv_open("UTF-8", from);
  if (reinterpret_cast<std::intptr_t>(opened) == -1) {
    throw InputError(fmt::format(
        "--encoding is '{}', which is not known here; use a name from 'iconv -l', such as CP1251",
        from));
  }
  const std::unique_ptr<void, int (*)(iconv_t)> to_utf8(opened, iconv_close);
  std::string out;
  std::string piece(1 << 16, '\0');
  char* in = bytes.data();
  for (std::size_t left = bytes.size(); left > 0;) {
    char* to = piece.data();
    std::size_t room = piece.size();
    if (iconv(to_utf8.get(), &in, &left, &to, &room) == static_cast<std::size_t>(-1) &&
        errno != E2BIG) {
      bad = bytes.size() - left;
      return std::nullopt;
    }
    out.append(piece.data(), piece.size() - room);
  }
  return out;
}

/// The bytes before the first that is zero, or is no UTF-8.
std::size_t utf8_length(std::string& bytes) {
  unsigned char all = 0;
  for (const char c : bytes) all |= static_cast<unsigned char>(c);
  std::size_t length = bytes.size();
  if (all >= 0x80) convert(bytes, "UTF-8", length);
  return std::min(length, bytes.find('\0'));
}

void decode(const std::string& path, const std::string& encoding, Text& text) {
  std::string& content = text.content;
  const bool is_utf16 = content.starts_with("\xff\xfe") || content.starts_with("\xfe\xff");
  // --encoding speaks of the files that are not UTF-8, since a job's own files always are.
  if (std::size_t bad = utf8_length(content); bad < content.size()) {
    const std::string from = is_utf16 ? "UTF-16" : encoding.empty() ? "UTF-8" : encoding;
    auto decoded = from == "UTF-8" ? std::nullopt : convert(content, from.c_str(), bad);
    if (!decoded)
      refuse(path,
             fmt::format("line {} {} {} text; save the file as UTF-8 CSV, or name its "
                         "encoding, as in --encoding CP1252 (Western Windows), CP1250 or UTF-16LE",
                         line_at(content, bad),
                         content[bad] == '\0' ? "holds a zero byte, and is no" : "is not", from));
    content = *std::move(decoded);
    text.add_form(from);
  }
  while (content.starts_with("\xef\xbb\xbf")) content.erase(0, 3);
  if (content.ends_with('\x1a')) content.pop_back();  // the end-of-file mark of old Windows tools
  if (const std::size_t zero = content.find('\0'); zero != std::string::npos) {
    refuse(path, fmt::format("line {} holds a zero byte, so this is not text; save it as CSV",
                             line_at(content, zero)));
  }
  if (content.find('\n') == std::string::npos) std::ranges::replace(content, '\r', '\n');
}

/// Text that was copied from a chat or a README comes between two lines of backticks. The first
/// one's line break stays, so that the lines keep their numbers.
void drop_fence(std::string& content) {
  const std::size_t last = content.starts_with("```") ? content.rfind("\n```") : std::string::npos;
  if (last == std::string::npos || content.find_first_not_of("` \r\n", last) != std::string::npos)
    return;
  content.erase(last + 1).erase(0, content.find('\n'));
}

}  // namespace

std::size_t line_at(std::string_view text, std::size_t offset) {
  return 1 + static_cast<std::size_t>(std::ranges::count(text.substr(0, offset), '\n'));
}

Text read_text(const std::string& path, const std::string& encoding) {
  Text text{read_bytes(path), ""};
  if (is_gzip(text.content)) text = {gunzip(path, text.content), "gzip"};
  if (is_zip(text.content)) {
    text.content = read_workbook(path, text.content, text.typed.emplace());
    text.form = "xlsx";
  }
  decode(path, encoding, text);
  drop_fence(text.content);
  return text;
}

}  // namespace hearsay
