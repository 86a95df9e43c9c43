// A shell command with pipes to its input and output, which never outlives this process.
#pragma once

#include <sys/types.h>

#include <optional>
#include <string>
#include <vector>

#include "io/file.hpp"

namespace hearsay {

/// How a command's variables differ from this process's.
struct Environment {
  std::vector<std::string> added = {};        ///< as NAME=value
  std::vector<std::string_view> hidden = {};  ///< how their names begin
};

class Child {
 public:
  /// The pipes do not block; standard error is shared with this process.
  Child(const std::string& command, const Environment& environment);
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  /// Kills the command and everything that it started.
  ~Child();

  /// Its wait status, if it ends within this many seconds.
  std::optional<int> wait(double seconds);

  Descriptor input, output;

 private:
  Descriptor lifeline_;
  pid_t guard_ = 0, pid_ = 0;
  std::optional<int> status_;
};

}  // namespace hearsay
