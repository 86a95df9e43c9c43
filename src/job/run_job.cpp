#include "job/run_job.hpp"

#include <fmt/format.h>

#include "core/overlap.hpp"
#include "io/cells.hpp"
#include "job/folder.hpp"
#include "job/folder_files.hpp"
#include "job/purchase.hpp"
#include "job/search_file.hpp"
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

/// Throws OracleError if it has said yes about as often as a coin would, to no effect.
void check_for_guessing(const Outcome& outcome) {
  constexpr double least_rate = 0.4;
  constexpr std::uint64_t least_answers = 1000;  // fewer may show nothing even if they are sound
  if (outcome.status != Status::complete ||
      (outcome.unresolved < outcome.clusters && !outcome.guessed) ||
      outcome.queries < least_answers || outcome.model.different_yes < least_rate)
    return;
  throw OracleError(fmt::format(
      "the oracle says yes to {:.0f}% of {} pairs, and they show no cluster, so it seems to guess; "
      "mend it, and run again with --fresh",
      100 * outcome.model.different_yes, with_commas(outcome.queries)));
}

/// Throws OracleError if it gives no answer where it should say no, so that all yeses join up.
void check_for_noes(const Outcome& outcome) {
  Tally said;
  for (const AnsweredPair& pair : outcome.opening) said.add(pair.answer);
  if (outcome.status == Status::complete && outcome.method == Method::blind && said.yes > 0 &&
      said.no() == 0 && 2 * said.total < real(outcome.opening.size()))
    throw OracleError(
        "the oracle never says no, and leaves most pairs without an answer. Make it say no where "
        "two items differ, and run again with --fresh");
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

Finished run_job(Job& job, const Host& host, const Stopwatch& clock) {
  Team& team = *job.context.team;
  const bool leader = team.rank() == 0;
  const Path& folder = job.spec.out;
  const bool protect = !job.spec.raw_ids;
  std::optional<RunFolder> claimed;
  team.wait();  // no rank reads the folder while it changes
  if (leader) claimed.emplace(job, host);
  const bool has_result = team.any(claimed && claimed->has_finished_result());
  job.options.should_stop = host.should_stop;

  std::optional<Purchase> purchase;
  std::optional<PlantedOracle> planted;
  std::optional<AnswerIndex> table;
  Oracle* oracle = job.paid() ? &purchase.emplace(job, host).oracle()
                   : job.spec.source == Source::planted
                       ? static_cast<Oracle*>(&planted.emplace(std::move(job.spec.planted)))
                       : &table.emplace(job.table);
  const SearchFile searches(folder, host.notice);
  if (job.paid() && !job.spec.no_journal && job.n() >= SearchFile::least_items)
    job.context.searches = &searches;
  if (protect) announce_protection(job.items.ids, host);
  const double read_seconds = clock.seconds();

  Outcome outcome;
  for (bool is_solved = false; !is_solved;) {
    try {
      outcome = solve_in_context(job.n(), *oracle, job.options, job.context);
      is_solved = true;
    } catch (const SecondThoughts&) {
      job.options.budget = job.spec.options.budget;
      oracle = &purchase.emplace(job, host).oracle();
    }
  }
  job.context.searches = nullptr;
  outcome.warnings.insert(outcome.warnings.begin(), job.warnings.begin(), job.warnings.end());
  Facts facts;
  if (purchase) {
    purchase->close(outcome);
    check_for_guessing(outcome);
    if (!job.spec.trust_unanswered) check_for_noes(outcome);
    facts.waiting_for = purchase->waiting_for();
    facts.bought =
        job.spec.source == Source::ask ? job.sitting.given.size() : team.sum(purchase->bought());
    if (claimed) claimed->note_data(facts.bought > 0);
  }
  facts.kept_result = has_result && outcome.status == Status::stopped;
  if (facts.kept_result) return {std::move(outcome), facts};
  outcome.phases.insert(outcome.phases.begin(), {"read", 0, read_seconds});

  std::vector<Item> typical;
  with_threads(outcome.threads, [&] {
    Stopwatch phase;
    facts.score = score_outcome(job, planted ? &*planted : nullptr, outcome);
    if (job.spec.source == Source::table) check_against_table(job.table, outcome, facts);
    if (job.options.objective == Objective::weighted)
      facts.disagreeing_weight = disagreeing_weight(job, outcome);
    outcome.phases.push_back({"score", 0, phase.lap()});
    if (leader) save_edited_results(job.spec, host);
    typical = write_results(job, outcome, facts);
    if (leader) seal_results(job.spec);
    outcome.phases.push_back({"write", 0, phase.lap()});
  });
  facts.peak_memory = std::ranges::max(team.gather_one(peak_memory()));
  facts.seconds = clock.seconds();
  if (claimed) {
    write_summary(folder, job, outcome, facts);
    write_report(folder);
    if (outcome.status != Status::stopped) claimed->finish();
  }
  return {std::move(outcome), facts, std::move(typical)};
}

}  // namespace hearsay
