#include "page.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <regex>
#include <sstream>

namespace hearsay {
namespace {

struct Example {
  std::string command;
  std::vector<std::string> output;
};

/// In a `console` block, "$ " begins a command and the lines below it are its output. A block
/// after a line that ends in "`NAME`:" is the content of that file.
std::vector<Example> examples_in(Sandbox& box, const std::string& page) {
  box.ok("cp \"$SOURCE/" + page + "\" .page");
  const std::vector<std::string> lines = box.lines(".page");
  std::vector<Example> examples;
  for (std::size_t i = 2; i < lines.size(); ++i) {
    if (!lines[i].starts_with("```")) continue;
    const bool console = lines[i] == "```console";
    const std::string& lead = lines[i - 2];
    std::string content;
    for (++i; lines.at(i) != "```"; ++i) {
      content += lines[i] + '\n';
      if (!console) continue;
      if (lines[i].starts_with("$ ")) {
        examples.push_back({lines[i].substr(2), {}});
      } else if (examples.back().command.ends_with('\\')) {
        examples.back().command += '\n' + lines[i];
      } else {
        examples.back().output.push_back(lines[i]);
      }
    }
    if (console) continue;
    REQUIRE_MESSAGE(lead.ends_with("`:"), "a block that no test would run follows: ", lead);
    const std::size_t begin = lead.rfind('`', lead.size() - 3) + 1;
    box.write(lead.substr(begin, lead.size() - 2 - begin), content);
  }
  return examples;
}

/// Whether the output has this line. Figures on a line about cost may be off by a quarter, so that
/// tuning does not outdate the page; all else must be as printed.
bool shows(const std::string& output, const std::string& line) {
  static const std::regex figure("[0-9][0-9,]*(\\.[0-9]+)?");
  static const std::regex cost("^(Queries|Oracle|Audit|Unplaced|Expected|Ended|More) .*");
  if (!std::regex_match(line, cost)) return output.find(line) != std::string::npos;
  const auto words = [&](const std::string& text) {
    return std::regex_replace(std::regex_replace(text, figure, "#"), std::regex(" +"), " ");
  };
  const auto figures = [&](const std::string& text) {
    std::vector<double> values;
    for (std::sregex_iterator at(text.begin(), text.end(), figure), end; at != end; ++at)
      values.push_back(std::stod(std::regex_replace(at->str(), std::regex(","), "")));
    return values;
  };
  const auto near = [](double x, double y) { return std::abs(x - y) <= 0.25 * y + 0.1; };
  std::istringstream lines(output);
  for (std::string got; std::getline(lines, got);) {
    if (words(got) == words(line) && std::ranges::equal(figures(got), figures(line), near))
      return true;
  }
  return false;
}

}  // namespace

void run_page(const std::string& page, const std::string& prelude, const std::string& launcher) {
  Sandbox box;
  box.is_pinned = true;
  // The set-up scripts must install nothing here, and the tests must not start themselves.
  box.write("shims/dpkg-query", "#!/bin/sh\necho installed\n");
  box.write("shims/ctest", "#!/bin/sh\nPATH=${PATH#*:} exec ctest --show-only \"$@\"\n");
  box.write("shims/python3",
            "#!/bin/sh\nPYTHONPATH=${HEARSAY_PYTHONPATH:-$BUILD/python} exec \"$PACKAGE_PYTHON\" "
            "-B \"$@\"\n");
  box.write(
      "shims/hearsay-chat",
      "#!/usr/bin/env python3\nfrom hearsay._chat_command import main\nraise SystemExit(main())\n");
  box.ok(R"(chmod +x shims/*; ln -s "$SOURCE"/{include,jobs,tests} .; ln -s "$BUILD" build)");
  const std::vector<Example> examples = examples_in(box, page);
  CHECK(examples.size() >= 2);
  std::string script = "export HEARSAY_BUILD=$BUILD PATH=$PWD/shims:$PATH\n" + prelude + '\n';
  for (std::size_t i = 0; i < examples.size(); ++i)
    script += fmt::format("{{\n{0}\n}} >.out{1} 2>&1 || {{ cat .out{1}; exit 1; }}\n",
                          examples[i].command, i);
  box.write(".page.sh", script);
  box.ok(launcher + " bash .page.sh");
  for (std::size_t i = 0; i < examples.size(); ++i) {
    const std::string output = box.read(fmt::format(".out{}", i));
    for (const std::string& line : examples[i].output) {
      INFO(line, "\nis not in\n", output);
      if (!line.starts_with("Time") && line != "...") CHECK(shows(output, line));
    }
    // A page may shorten an output, but may not hide a warning.
    const auto warns = [](const std::string& line) {
      return line.find("warning: ") != std::string::npos ||
             line.find("Warning: ") != std::string::npos;
    };
    CHECK_MESSAGE(warns(output) == std::ranges::any_of(examples[i].output, warns), output);
  }
}

}  // namespace hearsay
