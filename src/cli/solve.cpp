// hearsay solve
#include <fmt/core.h>

#include "cli/catalogue.hpp"
#include "cli/mpi_team.hpp"
#include "cli/purchase.hpp"
#include "cli/summary.hpp"
#include "core/overlap.hpp"
#include "io/cells.hpp"
#include "io/clusters_csv.hpp"
#include "kernels/kernels.hpp"
#include "oracle/table.hpp"
#include "report/details.hpp"
#include "report/report.hpp"
#include "support/machine.hpp"
#include "support/parallel.hpp"

namespace hearsay {
namespace {

void announce_threads(const Settings& settings, Job& job, Console& console) {
  const Limit limit = thread_limit();
  const bool chosen = settings.has("threads");
  if (!chosen) job.options.threads = u32(limit.value);
  const std::size_t ranks = job.context.team->size();
  console.notice(fmt::format(
      "{} items; {} thread{} ({}){}; {} kernels", with_commas(job.n()), job.options.threads,
      job.options.threads == 1 ? "" : "s",
      !chosen ? limit.source
      : job.options.threads > limit.value
          ? fmt::format("--threads; the {} allows {}", limit.source, limit.value)
          : "--threads",
      ranks > 1 ? fmt::format(" on each of {} ranks", ranks) : "", kernels::targets().front()));
}

void announce_protection(const Ids& ids, Console& console) {
  std::uint64_t count = 0;
  for (Item item = 0; !ids.is_numbered() && item < ids.size(); ++item)
    count += looks_like_formula(ids.name(item)) ? 1U : 0U;
  if (count == 0) return;
  console.notice(
      fmt::format("{} id(s) would run as a spreadsheet formula and are written with a leading "
                  "apostrophe; --raw-ids turns that off",
                  count));
}

Descriptor prepare_folder(const Path& folder, const Settings& settings, const Job& job,
                          Console& console) {
  Descriptor lock = claim_folder(folder);
  std::error_code ignored;
  if (std::filesystem::equivalent(folder, settings.text("extend").value_or(""), ignored)) {
    throw InputError(
        "--extend and --out name the same folder; give the new run a folder of its own");
  }
  if (settings.flag("fresh")) move_journal_aside(folder, console);
  if (!job.paid() && !journal_files(folder).empty()) {
    throw InputError(fmt::format(
        "{} holds the journal of another oracle; use another --out, or --fresh", folder.string()));
  }
  return lock;
}

std::uint64_t count_disagreements(std::span<const AnsweredPair> table, const Outcome& outcome) {
  return static_cast<std::uint64_t>(std::ranges::count_if(table, [&](const AnsweredPair& pair) {
    return pair.answer ==
           (outcome.cluster[pair.a] == outcome.cluster[pair.b] ? Answer::no : Answer::yes);
  }));
}

std::optional<Score> score_outcome(const Job& job, const PlantedOracle* planted,
                                   const Outcome& outcome) {
  if (job.truth.empty() && planted == nullptr) return std::nullopt;
  // Matching millions of lone items would hold up a stop, for a score that says nothing.
  if (outcome.status == Status::stopped && outcome.unresolved > 1'000'000) return std::nullopt;
  return score_overlaps(job.context.team->gather(
      overlaps(outcome.cluster, [&](std::size_t begin, std::span<Cluster> labels) {
        if (job.truth.empty()) return planted->truth(outcome.first + u32(begin), labels);
        std::copy_n(&job.truth[outcome.first + begin], labels.size(), labels.begin());
      })));
}

int solve_as(const Settings& settings, Team& team) {
  const Stopwatch clock;
  const bool leader = team.rank() == 0;
  Console console(settings.flag("quiet") || !leader);
  const Path folder = settings.required("out", "no output folder was given; add --out DIR");
  const double max_time = settings.seconds("max-time").value_or(1e300);
  const bool protect = !settings.flag("raw-ids");
  Job job(settings, team, console);
  const Descriptor lock = leader ? prepare_folder(folder, settings, job, console) : Descriptor();
  team.gather_one(0);  // the folder is ready
  catch_stop_signals();
  const Host host{
      [&] { return stop_signalled() || (max_time < 1e300 && clock.seconds() > max_time); },
      [&](const std::string& text) { console.notice(text); }};
  job.options.should_stop = host.should_stop;
  job.options.on_progress = [&](const Progress& progress) { console.progress(progress); };

  std::optional<Purchase> purchase;
  std::optional<PlantedOracle> planted;
  std::optional<TableOracle> table;
  Oracle& oracle = job.paid() ? purchase.emplace(settings, job, folder, host).oracle()
                   : job.source == Source::planted
                       ? static_cast<Oracle&>(planted.emplace(std::move(job.planted)))
                       : table.emplace(job.n(), job.table);
  announce_threads(settings, job, console);
  if (protect) announce_protection(job.items.ids, console);
  const double read_seconds = clock.seconds();

  Outcome outcome = solve_in_context(job.n(), oracle, job.options, job.context);
  console.clear_bar();
  Facts facts;
  if (purchase) {
    purchase->close(outcome);
    facts.waiting_for = purchase->waiting_for();
    const std::vector<std::uint64_t> bought = team.gather_one(purchase->bought());
    facts.bought = std::accumulate(bought.begin(), bought.end(), std::uint64_t{0});
  }
  outcome.phases.insert(outcome.phases.begin(), {"read", 0, read_seconds});

  with_threads(outcome.threads, [&] {
    Stopwatch phase;
    facts.score = score_outcome(job, planted ? &*planted : nullptr, outcome);
    if (table) facts.disagreements = count_disagreements(job.table, outcome);
    const Details details =
        describe(outcome, table && !job.options.budget ? job.table : outcome.opening, team);
    outcome.phases.push_back({"score", 0, phase.lap()});
    write_clusters(folder / "clusters.csv", job.items.ids, outcome, protect, team);
    if (leader) write_details(folder, details, job.items.ids);
    outcome.phases.push_back({"write", 0, phase.lap()});
  });
  facts.peak_memory = std::ranges::max(team.gather_one(peak_memory()));
  facts.seconds = clock.seconds();
  if (leader) {
    write_summary(folder, settings, job, outcome, facts);
    write_report(folder);
    for (const std::string& warning : outcome.warnings)
      fmt::print(stderr, "hearsay: warning: {}\n", warning);
    print_summary(folder, job, outcome, facts);
    std::fflush(stdout);
  }
  team.gather_one(0);  // a launcher may end all ranks as soon as one exits
  return outcome.status == Status::stopped ? exit_again : exit_ok;
}

}  // namespace

int solve_command(const Settings& settings) {
  catch_stop_signals(false);
  if (settings.flag("mpi"))
    return run_with_mpi([&](Team& team) { return solve_as(settings, team); });
  Team solo;
  return solve_as(settings, solo);
}

}  // namespace hearsay
