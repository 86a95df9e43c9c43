// Every command and option, once. The parser, job files, the manual and completion read this.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace hearsay {

class Settings;

struct OptionSpec {
  std::string_view name;   ///< a single letter is a short option
  std::string_view value;  ///< empty for a flag
  std::string_view group;
  std::string_view help;
  /// The options of which one must be given too, or this one would do nothing, between blanks.
  std::string_view needs = {};

  /// An input that a job cannot use is refused. Any other option only tunes it, and draws a
  /// warning.
  [[nodiscard]] bool is_input() const {
    return group == "Input" || group == "Reading files" || group.starts_with("Hints");
  }
  [[nodiscard]] bool repeats() const { return value.ends_with("..."); }
  [[nodiscard]] std::string flag() const {
    return (name.size() == 1 ? "-" : "--") + std::string(name);
  }
};

struct Argument {
  std::string_view name;
  std::string_view help;
  bool required = true;

  [[nodiscard]] bool repeats() const { return name.ends_with("..."); }
};

/// An option as --help shows it.
struct CommonOption {
  std::string_view name, group, help;
};

struct Command {
  std::string_view name;
  std::string_view summary;
  std::string_view example;
  std::vector<Argument> arguments;
  std::vector<OptionSpec> options;
  int (*run)(const Settings&);
  std::vector<CommonOption> common = {};  ///< none if all options are few enough
};

std::span<const Command> commands();
const std::vector<OptionSpec>& solve_options();

/// As docs/formats.md gives them.
enum ExitStatus : int {
  exit_ok = 0,
  exit_other = 1,
  exit_usage = 2,
  exit_oracle = 3,
  exit_again = 75
};

int solve_command(const Settings& settings);
int dedupe_command(const Settings& settings);
int link_command(const Settings& settings);
int score_command(const Settings& settings);
int measure_command(const Settings& settings);
int plan_command(const Settings& settings);
int sweep_command(const Settings& settings);
int tune_command(const Settings& settings);
int answers_command(const Settings& settings);
int report_command(const Settings& settings);

}  // namespace hearsay
