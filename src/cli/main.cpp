// The program: parses the command line from the catalogue and runs one command.
#include <CLI/CLI.hpp>
#include <algorithm>
#include <cstdlib>
#include <iostream>

#include "cli/console.hpp"
#include "cli/job_file.hpp"
#include "kernels/kernels.hpp"
#include "support/parallel.hpp"

namespace hearsay {
namespace {

CLI::App* declare(CLI::App& app, const Command& command, Settings& settings) {
  CLI::App* parser = app.add_subcommand(std::string(command.name), std::string(command.summary));
  parser->footer("Example:\n  " + std::string(command.example));
  const auto store = [&settings](std::string_view name) {
    return [&settings, name](const std::string& value) { settings.set(std::string(name), value); };
  };
  const auto add_all = [&settings](std::string_view name) {
    return [&settings, name](const std::vector<std::string>& values) {
      for (const std::string& value : values) settings.add(std::string(name), value);
    };
  };
  for (const Argument& argument : command.arguments) {
    const std::string name(argument.name.substr(0, argument.name.find('.')));
    const std::string help(argument.help);
    (argument.repeats()
         ? parser->add_option_function<std::vector<std::string>>(name, add_all(argument.name), help)
         : parser->add_option_function<std::string>(name, store(argument.name), help))
        ->required(argument.required)
        ->type_name("");
  }
  for (const OptionSpec& option : command.options) {
    const std::string help(option.help);
    CLI::Option* added =
        option.value.empty() ? parser->add_flag_callback(
                                   option.flag(), [set = store(option.name)] { set("true"); }, help)
        : option.repeats()
            ? parser
                  ->add_option_function<std::vector<std::string>>(option.flag(),
                                                                  add_all(option.name), help)
                  ->allow_extra_args(false)
            : parser->add_option_function<std::string>(option.flag(), store(option.name), help);
    added->group(std::string(option.group))
        ->type_name(std::string(option.value.substr(0, option.value.find('.'))));
    if (!option.repeats()) added->take_last();
  }
  return parser;
}

void offer_help(CLI::App& app) {
  app.set_help_flag("-h,--help", "Show the common options");
  app.set_help_all_flag("--help-all", "Show every option");
}

std::string short_help(Command command) {
  const std::vector<OptionSpec> all = std::exchange(command.options, {});
  for (const auto& [name, group, help] : command.common)
    command.options.push_back(
        {name, std::ranges::find(all, name, &OptionSpec::name)->value, group, help});
  if (command.common.empty()) command.options = all;
  CLI::App app("", "hearsay");
  offer_help(app);
  Settings unused;
  return declare(app, command, unused)->help("hearsay");
}

int run(int count, char** arguments) {
  CLI::App app("hearsay recovers hidden clusters from unreliable \"same cluster?\" answers.",
               "hearsay");
  offer_help(app);
  app.set_version_flag("--version", "hearsay " HEARSAY_VERSION);
  app.footer(
      "Exit status: 0 done, 2 bad usage or input, 3 the oracle failed, 75 stopped or waiting\n"
      "(the same command continues), 1 anything else.");
  app.require_subcommand(0, 1);
  Settings settings;
  for (const Command& command : commands()) declare(app, command, settings);
  const auto chosen = [&]() -> const Command* {
    const auto found = std::ranges::find_if(commands(), [&](const Command& command) {
      return app.got_subcommand(std::string(command.name));
    });
    return found == commands().end() ? nullptr : &*found;
  };
  try {
    app.parse(count, arguments);
  } catch (const CLI::CallForHelp&) {
    std::cout << (chosen() != nullptr ? short_help(*chosen()) : app.help());
    return exit_ok;
  } catch (const CLI::Success& done) {
    return app.exit(done);
  } catch (const CLI::ParseError& error) {
    throw InputError(std::string(error.what()) + "; see 'hearsay " +
                     (chosen() != nullptr ? std::string(chosen()->name) + " " : "") + "--help'");
  }
  if (const char* target = std::getenv("HEARSAY_SIMD")) kernels::use_target(target);
  const Command* command = chosen();
  if (command == nullptr) {
    std::cerr << app.help();
    return exit_usage;
  }
  if (const auto job = settings.text("JOB")) merge_job_file(*job, command->options, settings);
  allow_threads(static_cast<unsigned>(settings.count("threads", 1, max_threads).value_or(1)));
  const int status = command->run(settings);
  if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0)
    throw std::runtime_error("cannot write to standard output; is the disk full?");
  return status;
}

}  // namespace
}  // namespace hearsay

int main(int count, char** arguments) {
  hearsay::reserve_standard_streams();
  try {
    return hearsay::run(count, arguments);
  } catch (const std::exception& error) {
    return hearsay::report_error(error);
  }
}
