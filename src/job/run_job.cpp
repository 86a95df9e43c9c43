#include "job/run_job.hpp"

#include <fmt/format.h>

#include "core/overlap.hpp"
#include "io/cells.hpp"
#include "job/checkpoint_files.hpp"
#include "job/expert.hpp"
#include "job/folder_files.hpp"
#include "job/progress_file.hpp"
#include "report/report.hpp"
#include "stats/agreement.hpp"
#include "support/machine.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay {
namespace {

void announce_protection(const Ids& ids, const Host& host) {
  std::uint64_t count = 0;
  for (Item item = 0; !ids.is_numbered() && item < ids.size(); ++item)
    count += looks_like_formula(ids.text(item)) ? 1U : 0U;
  if (count == 0) return;
  host.notice(
      fmt::format("{} id(s) would run as a spreadsheet formula and are written with a leading "
                  "apostrophe; --raw-ids turns that off",
                  count));
}

void check_against_table(std::span<const AnsweredPair> table, Outcome& outcome, Facts& facts) {
  const Agreement agreement = count_agreement(table, outcome.cluster);
  const std::array<Tally, 2> tallies{agreement.tally(false), agreement.tally(true)};
  facts.disagreements = count_of(tallies[0].yes + tallies[1].no());
  outcome.measured = {tallies[1].total > 0, tallies[0].total > 0};
}

double disagreeing_weight(const Job& job, const Outcome& outcome) {
  double sum = 0;
  for (std::size_t i = 0; i < job.scores.size(); ++i) {
    const auto [a, b] = job.candidates[i];
    sum +=
        std::max(0.0F, outcome.cluster[a] == outcome.cluster[b] ? -job.scores[i] : job.scores[i]);
  }
  return sum;
}

std::optional<Scoring> score_outcome(const Job& job, const PlantedOracle* planted,
                                     const Outcome& outcome) {
  if (job.truth.empty() && planted == nullptr) return std::nullopt;
  // Matching millions of lone items would hold up a stop, for a score that says nothing.
  constexpr std::uint64_t most_lone = 1'000'000;
  if (outcome.status == Status::stopped && outcome.unresolved > most_lone) return std::nullopt;
  return score_partly(job.context.team->gather(
      overlaps(outcome.cluster, [&](std::size_t begin, std::span<Cluster> labels) {
        if (job.truth.empty()) return planted->truth(outcome.first + u32(begin), labels);
        std::copy_n(&job.truth[outcome.first + begin], labels.size(), labels.begin());
      })));
}

}  // namespace

Finished run_job(Job& job, Host host, const Stopwatch& clock) {
  Team& team = *job.context.team;
  const bool leader = team.rank() == 0;
  const Path& folder = job.spec.out;
  const bool protect = !job.spec.raw_ids;
  Stage stage(job, host);
  ProgressFile progress(leader ? folder : Path(), job.options.on_progress);
  job.options.on_progress = [&](const Progress& now) { progress.report(now); };
  host.heard = [&](std::size_t answers) { progress.count_answers(answers * team.size()); };
  std::optional<Expert> expert;
  if (job.spec.expert) expert.emplace(job, host);
  if (!expert && !journal_files(folder / expert_folder).empty())
    job.warnings.emplace_back(
        "the folder holds an expert's answers, which this run did not use; add that expert with "
        "--expert-budget 0");
  CheckpointFiles checkpoints(folder, host.notice);
  if (((job.paid() && !job.spec.no_journal) || (expert && !job.paid())) &&
      job.n() >= CheckpointFiles::least_items)
    job.context.checkpoints = &checkpoints;
  if (protect) announce_protection(job.items.ids, host);
  const double read_seconds = clock.seconds();

  Facts facts;
  Outcome outcome = stage.solve(facts);
  if (expert && outcome.status != Status::stopped)
    outcome = expert->improve(std::move(outcome), facts);
  job.context.checkpoints = nullptr;
  job.options.on_progress = nullptr;
  outcome.warnings.insert(outcome.warnings.begin(), job.warnings.begin(), job.warnings.end());
  facts.kept_result =
      outcome.status == Status::stopped && outcome.queries < stage.answers_of_result();
  const std::uint64_t kept = job.spec.no_journal ? 0 : facts.bought.value_or(0);
  facts.got_further =
      checkpoints.has_saved() || kept > 0 || (facts.expert && facts.expert->bought > 0);
  if (facts.kept_result) return {std::move(outcome), facts};
  outcome.phases.insert(outcome.phases.begin(), {"read", 0, read_seconds});

  progress.enter("write");
  std::vector<Item> typical;
  with_threads(outcome.threads, [&] {
    Stopwatch phase;
    facts.score = score_outcome(job, stage.planted(), outcome);
    if (job.spec.source == Source::table) check_against_table(job.table, outcome, facts);
    if (job.options.objective == Objective::weighted)
      facts.disagreeing_weight = disagreeing_weight(job, outcome);
    outcome.phases.push_back({"score", 0, phase.lap()});
    if (leader) save_edited_results(job.spec, host);
    typical = write_results(job, outcome, facts);
    if (leader) seal_results(job.spec);
    outcome.phases.push_back({"write", 0, phase.lap()});
  });
  facts.peak_memory = std::ranges::max(team.gather_counts(peak_memory()));
  facts.seconds = clock.seconds();
  if (leader) {
    write_summary(folder, job, outcome, facts);
    write_report(folder);
  }
  if (outcome.status != Status::stopped) {
    stage.finish();
    if (expert) expert->finish();
  }
  return {std::move(outcome), facts, std::move(typical)};
}

}  // namespace hearsay
