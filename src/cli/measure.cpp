// hearsay measure
#include <fmt/format.h>

#include "cli/catalogue.hpp"
#include "cli/console.hpp"
#include "cli/spec.hpp"
#include "io/cells.hpp"
#include "job/measure_job.hpp"
#include "job/summary.hpp"

namespace hearsay {
namespace {

/// The run's options that say what its records are, and how they are read and shown.
constexpr std::array record_files{"items", "link", "master", "vectors", "similar", "candidates"};
constexpr std::array record_options{"command",
                                    "text",
                                    "within",
                                    "one-to-one",
                                    "no-hints",
                                    "pass-columns",
                                    "columns",
                                    "header",
                                    "items-columns",
                                    "link-columns",
                                    "vectors-columns",
                                    "similar-columns",
                                    "candidates-columns",
                                    "encoding",
                                    "comments",
                                    "quotes",
                                    "ids",
                                    "separator",
                                    "scores",
                                    "raw-ids"};

/// Adds those of the run's options that the user has not given anew.
void recall_records(const Json& summary, const Path& folder, Settings& settings) {
  const auto stored = [&](std::string name) {
    std::ranges::replace(name, '-', '_');
    return summary.at("options").value(name, "");
  };
  if (stored("items").empty() && !settings.has("items")) {
    settings.set("items", folder / "clusters.csv");
    settings.set("items-columns", "item");
    settings.set("no-hints", "true");
  }
  for (const char* name : record_options) {
    const bool is_tables =
        !stored("table").empty() &&
        (stored("items").empty() ||
         std::ranges::count(std::array<std::string_view, 3>{"columns", "header", "scores"}, name) >
             0);
    if (!stored(name).empty() && !is_tables) settings.set(name, stored(name));
  }
  const Path from =
      summary.contains("run_from") ? folder / summary["run_from"].get<std::string>() : "";
  for (const char* name : record_files) {
    if (settings.has(name) || stored(name).empty()) continue;
    if (stored(name) == "(from Python)")
      throw InputError(fmt::format("the records of {} came from Python; use result.measure() there",
                                   folder.string()));
    for (const std::string& path : split(stored(name), '\n')) {
      if (!std::filesystem::is_regular_file(from / path))
        throw InputError(
            fmt::format("the run read {}, which is no longer there; name that file with --{}",
                        excerpt(path), name));
      settings.add(name, from / path);
    }
  }
}

void print_measure(const Json& said, const Path& folder) {
  const auto print = [&](const char* label, const std::string& name, const char* meaning) {
    const Json& bounds = said.at(name + "_interval");
    fmt::print("{:<10} {:.3f} ({:.3f} to {:.3f} at 95%): {}\n", label, said.at(name).get<double>(),
               bounds[0].get<double>(), bounds[1].get<double>(), meaning);
  };
  print("Precision", "precision", "the share of the joined pairs that are the same");
  print("Recall", "recall", "the share of the same pairs that are joined");
  fmt::print("Answers    {}, in {}\n", with_commas(said.at("answers")),
             (folder / said.at("file").get<std::string>()).string());
  fmt::print("Written    {}, report.html\n", (folder / "measure.json").string());
}

int measure_with(Settings settings) {
  const Path folder = settings.required("RUN", "name the run folder");
  if (settings.has("expert") == settings.flag("ask"))
    throw InputError("a measure needs one judge that you trust; add --expert COMMAND or --ask");
  if (!std::filesystem::exists(folder / "summary.json"))
    throw InputError(
        fmt::format("{} holds no summary.json; name the folder that --out wrote", folder.string()));
  read_json(folder / "summary.json",
            [&](const Json& summary) { recall_records(summary, folder, settings); });
  if (const std::optional<std::string> expert = settings.text("expert")) {
    if (expert->empty()) settings.reject("expert", "filled in");
    settings.set("exec", *expert);
  }
  settings.erase("expert");
  settings.set("truth", folder / "clusters.csv");
  settings.set("out", folder);
  JobSpec spec = spec_from(settings);
  spec.truth.layout = {.columns = {"item", "cluster"}};
  spec.fresh = settings.flag("resample");

  Console console(settings.flag("quiet"));
  const Host host{stop_signalled, [&](const std::string& text) { console.notice(text); }};
  spec.desk = terminal_desk(host);
  catch_stop_signals();
  const Json said = run_measure(std::move(spec), host);
  if (said.is_null()) {
    console.warn("stopped before the sample was answered; the same command continues");
    return exit_again;
  }
  settings.flag("json") ? fmt::print("{}\n", said.dump(2)) : print_measure(said, folder);
  return exit_ok;
}

}  // namespace

int measure_command(const Settings& settings) { return measure_with(settings); }

}  // namespace hearsay
