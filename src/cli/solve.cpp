// hearsay solve, dedupe and link
#include <fmt/format.h>

#include "cli/catalogue.hpp"
#include "cli/console.hpp"
#include "cli/mpi_team.hpp"
#include "cli/printout.hpp"
#include "cli/spec.hpp"
#include "io/cells.hpp"
#include "job/run_job.hpp"
#include "kernels/kernels.hpp"
#include "support/machine.hpp"

namespace hearsay {
namespace {

void announce_threads(const Settings& settings, const Job& job, Console& console) {
  const Limit limit = thread_limit("", *job.context.team);
  const bool chosen = settings.has("threads");
  const std::uint64_t threads = chosen ? job.options.threads : limit.value;
  const std::size_t ranks = job.context.team->size();
  console.notice(fmt::format(
      "{} items; {} thread{} ({}){}; {} kernels", with_commas(job.n()), threads,
      threads == 1 ? "" : "s",
      !chosen ? limit.source
      : job.options.threads > limit.value
          ? fmt::format("--threads; the {} allows {}", limit.source, limit.value)
          : "--threads",
      ranks > 1 ? fmt::format(" on each of {} ranks", ranks) : "", kernels::targets().front()));
}

int solve_as(const Settings& settings, Team& team) {
  const Stopwatch clock;
  const bool leader = team.rank() == 0;
  Console console(settings.flag("quiet") || !leader);
  const Path folder = settings.required("out", "no output folder was given; add --out DIR");
  const std::optional<double> max_time = settings.seconds("max-time");
  const Host host{[&] { return stop_signalled() || (max_time && clock.seconds() > *max_time); },
                  [&](const std::string& text) { console.notice(text); },
                  [](std::size_t /*answers*/) {},
                  [](const std::string& text) { std::_Exit(report_error(OracleError(text))); }};
  JobSpec spec = spec_from(settings);
  spec.desk = terminal_desk(host);
  spec.desk.ask = [&, ask = spec.desk.ask](const std::string& text) {
    console.clear_bar();
    return ask(text);
  };
  Job job(std::move(spec), team, host);
  catch_stop_signals();
  bool announced = false;
  job.options.on_progress = [&](const Progress& progress) {
    // Not before the run is under way, so that a refusal stands alone.
    if (!std::exchange(announced, true)) announce_threads(settings, job, console);
    console.progress(progress);
  };

  const Finished run = run_job(job, host, clock);
  console.clear_bar();
  if (leader) {
    for (const std::string& warning : run.outcome.warnings) {
      if (!run.facts.kept_result) console.warn(warning);
    }
    print_summary(folder, job, run.outcome, run.facts);
    std::fflush(stdout);
  }
  team.wait();  // a launcher may end all ranks as soon as one exits
  return run.outcome.status == Status::stopped ? exit_again : exit_ok;
}

int give_rows(Settings settings, const char* command, std::span<const std::string> files) {
  if (settings.has("items"))
    throw InputError(
        fmt::format("hearsay {} takes its files as arguments; leave out --items", command));
  const std::vector<std::string> further = settings.list("link");
  for (const char* name : {"link", "FILE", "FILE..."}) settings.erase(name);
  settings.set("command", command);
  settings.set("items", files[0]);
  for (const std::span<const std::string> more : {files.subspan(1), std::span(further)}) {
    for (const std::string& file : more) settings.add("link", file);
  }
  const std::string name = Path(files[0]).filename();
  const std::string stem = name == "-" ? "records" : name.substr(0, name.find('.', 1));
  if (!settings.has("out")) settings.set("out", stem + '-' + command);
  return solve_command(settings);
}

}  // namespace

int dedupe_command(const Settings& settings) {
  return give_rows(settings, "dedupe", settings.list("FILE"));
}

int link_command(const Settings& settings) {
  const std::vector<std::string> files = settings.list("FILE...");
  if (files.size() == 1 && !settings.has("link") && !settings.has("master"))
    throw InputError(
        "link needs two files or more; for the duplicates within one, use hearsay dedupe");
  return give_rows(settings, "link", files);
}

int solve_command(const Settings& settings) {
  catch_stop_signals(false);
  if (settings.flag("mpi"))
    return run_with_mpi([&](Team& team) { return solve_as(settings, team); });
  return solve_as(settings, Team::solo());
}

}  // namespace hearsay
