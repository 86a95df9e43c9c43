// A temporary folder in which a test writes files and runs the program as a user would.
#pragma once

#include <doctest/doctest.h>

#include <cstdint>
#include <string>
#include <vector>

namespace hearsay {

struct Ran {
  int status = 0;
  std::string out, err;
};

class Sandbox {
 public:
  Sandbox();
  Sandbox(const Sandbox&) = delete;
  Sandbox& operator=(const Sandbox&) = delete;
  ~Sandbox();

  [[nodiscard]] std::string path(const std::string& name) const { return folder_ + '/' + name; }
  /// Returns the file's path.
  std::string write(const std::string& name, const std::string& content);
  [[nodiscard]] std::string read(const std::string& name) const;
  [[nodiscard]] std::vector<std::string> lines(const std::string& name) const;
  [[nodiscard]] bool has(const std::string& name) const;

  /// Runs a bash script in the folder. `hearsay` is on the path, $SOURCE is the checkout,
  /// $SHIFT is to be added to seeds, and $ORACLE starts tests/cli/oracle.py.
  Ran run(const std::string& script);
  /// The same, and the test fails unless the script ends with this status.
  Ran expect(int status, const std::string& script);
  Ran ok(const std::string& script) { return expect(0, script); }

  /// A value in a JSON file, by a pointer such as "/score/ari". What is not a string is dumped.
  [[nodiscard]] std::string json(const std::string& name, const std::string& pointer) const;
  /// A number in a run folder's summary.json.
  [[nodiscard]] double figure(const std::string& run, const std::string& pointer) const;

  /// Whether its commands keep their seeds whatever HEARSAY_TEST_SEED says, since they are held
  /// against stored output.
  bool is_pinned = false;

 private:
  std::string folder_;
};

/// For `CHECK(text == Has("part"))`, which shows the text when it fails.
using Has = doctest::Contains;
inline bool operator==(const std::string& text, const Has& part) {
  return part.checkWith(text.c_str());
}

}  // namespace hearsay
