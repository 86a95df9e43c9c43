#include "sandbox.hpp"

#include <sys/wait.h>

#include <cstdlib>
#include <nlohmann/json.hpp>
#include <sstream>

#include "io/file.hpp"
#include "seeds.hpp"

namespace hearsay {

Sandbox::Sandbox() : folder_(std::filesystem::temp_directory_path() / "hearsay-test-XXXXXX") {
  REQUIRE(mkdtemp(folder_.data()) != nullptr);
}

Sandbox::~Sandbox() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

std::string Sandbox::write(const std::string& name, const std::string& content) {
  std::filesystem::create_directories(Path(path(name)).parent_path());
  write_whole(path(name), content);
  return path(name);
}

std::string Sandbox::read(const std::string& name) const { return read_whole(path(name)); }

std::vector<std::string> Sandbox::lines(const std::string& name) const {
  std::istringstream text(read(name));
  std::vector<std::string> all;
  for (std::string line; std::getline(text, line);) all.push_back(line);
  return all;
}

bool Sandbox::has(const std::string& name) const { return std::filesystem::exists(path(name)); }

Ran Sandbox::run(const std::string& script) {
  write(".script",
        "export SOURCE='" HEARSAY_SOURCE "' BUILD='" HEARSAY_BUILD
        "' PACKAGE_PYTHON='" HEARSAY_PACKAGE_PYTHON "' PATH='" HEARSAY_BUILD
        "':$PATH\nexport SHIFT=" +
            std::to_string(shifted(0)) +
            (is_pinned || shifted(0) == 0 ? "" : " PATH=$SOURCE/tests/support/shifted:$PATH") +
            "\nORACLE=\"'" HEARSAY_PYTHON "' -S '$SOURCE/tests/cli/oracle.py'\"\n" + script);
  const std::string command = "cd '" + folder_ + "' && bash .script </dev/null >.out 2>.err";
  const int status = std::system(command.c_str());
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, read(".out"), read(".err")};
}

Ran Sandbox::expect(int status, const std::string& script) {
  Ran ran = run(script);
  INFO(script, "\n", ran.out, ran.err);
  REQUIRE(ran.status == status);
  return ran;
}

std::string Sandbox::json(const std::string& name, const std::string& pointer) const {
  const nlohmann::json value =
      nlohmann::json::parse(read(name)).at(nlohmann::json::json_pointer(pointer));
  return value.is_string() ? value.get<std::string>() : value.dump();
}

double Sandbox::figure(const std::string& run, const std::string& pointer) const {
  return std::stod(json(run + "/summary.json", pointer));
}

}  // namespace hearsay
