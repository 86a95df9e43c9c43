// A build tool: writes the man page, the bash completion or the Markdown reference from the
// catalogue.
#include <fmt/format.h>

#include "cli/catalogue.hpp"

namespace hearsay {
namespace {

std::string replaced(std::string_view text, char from, std::string_view to) {
  std::string out;
  for (const char& c : text) out += c == from ? to : std::string_view(&c, 1);
  return out;
}

std::string roff(std::string_view text) { return replaced(text, '-', "\\-"); }

std::string usage(const Command& command) {
  std::string text = fmt::format("hearsay {}", command.name);
  for (const Argument& argument : command.arguments) {
    text +=
        argument.required ? fmt::format(" {}", argument.name) : fmt::format(" [{}]", argument.name);
  }
  return command.options.empty() ? text : text + " [options]";
}

bool repeats_solve(const Command& command) {
  return command.name != "solve" && command.options.size() == solve_options().size();
}

void print_man_page() {
  fmt::print(
      ".TH HEARSAY 1 \"\" \"hearsay {}\"\n.SH NAME\nhearsay \\- cluster items by asking a faulty "
      "oracle\n",
      HEARSAY_VERSION);
  fmt::print(".SH SYNOPSIS\n");
  for (const Command& command : commands()) fmt::print("{}\n.br\n", usage(command));
  fmt::print(".SH COMMANDS\n");
  for (const Command& command : commands()) {
    fmt::print(".SS {}\n{}.\n.PP\nExample: {}\n", usage(command), command.summary,
               roff(command.example));
    for (const Argument& argument : command.arguments)
      fmt::print(".TP\n.I {}\n{}.\n", argument.name, roff(argument.help));
    if (repeats_solve(command)) {
      fmt::print(".PP\nIt takes the options of solve.\n");
      continue;
    }
    for (const OptionSpec& option : command.options) {
      fmt::print(".TP\n\\fB{}\\fR \\fI{}\\fR\n{}.\n", roff(option.flag()), option.value,
                 roff(option.help));
    }
  }
  fmt::print(
      ".SH EXIT STATUS\n0 a result was written; 2 bad usage or input; 3 the oracle failed; 75 "
      "stopped or waiting, and the same command continues; 1 anything else.\n");
}

void print_completion() {
  std::string names;
  fmt::print(
      "# bash completion for hearsay\n_hearsay() {{\n  local words\n  case ${{COMP_WORDS[1]}} "
      "in\n");
  for (const Command& command : commands()) {
    names += fmt::format("{} ", command.name);
    fmt::print("    {}) words='--help --help-all", command.name);
    for (const OptionSpec& option : command.options) fmt::print(" {}", option.flag());
    fmt::print("' ;;\n");
  }
  fmt::print(
      "  esac\n  if ((COMP_CWORD == 1)); then words='{}--help --version'\n"
      "  elif [[ $2 != -* ]]; then return; fi\n"
      "  mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$2\")\n}}\ncomplete -o default -F "
      "_hearsay hearsay\n",
      names);
}

void print_reference() {
  fmt::print(
      "# Commands\n\nMade from the program's own option table by `hearsay_manual markdown`. Job "
      "files, output fields\nand exit statuses are in [formats.md](formats.md).\n");
  for (const Command& command : commands()) {
    fmt::print("\n## `{}`\n\n{}.\n\n    {}\n\n", usage(command), command.summary, command.example);
    if (repeats_solve(command)) {
      fmt::print("It takes the options of `solve`.\n");
      continue;
    }
    fmt::print("| Argument | Meaning |\n|---|---|\n");
    for (const Argument& argument : command.arguments)
      fmt::print("| `{}` | {} |\n", argument.name, argument.help);
    for (const OptionSpec& option : command.options) {
      fmt::print("| `{}{}{}` | {} |\n", option.flag(), option.value.empty() ? "" : " ",
                 replaced(option.value, '|', "\\|"), replaced(option.help, '<', "&lt;"));
    }
  }
}

}  // namespace
}  // namespace hearsay

int main(int count, char** arguments) try {
  const std::string_view form = count > 1 ? arguments[1] : "";
  if (form == "man") {
    hearsay::print_man_page();
  } else if (form == "bash") {
    hearsay::print_completion();
  } else {
    hearsay::print_reference();
  }
  return 0;
} catch (const std::exception&) {
  return 1;
}
