#include "finish/finish.hpp"

#include <utility>

namespace hearsay {
namespace {

/// Answers that vary more than chance explains are worth that much less. A result that stands even
/// so is sound, and needs no warning.
void temper(const Run& run, double dispersion) {
  constexpr double few_items = 5, few_share = 0.01;
  constexpr double grave_dispersion = 8;  // past this, whole clusters may be joined or split
  if (!overdispersed(dispersion)) return;
  double doubted = 0;
  for (float& error : run.outcome.errors()) {
    if (error >= 0.5F) continue;
    const auto tempered = static_cast<float>(logistic(logit(error) / dispersion));
    doubted += tempered - std::exchange(error, tempered);
  }
  run.outcome.cannot_know |=
      doubted > std::max(few_items, few_share * real(run.n)) || dispersion > grave_dispersion;
}

/// What the summary says beside the clusters.
void sum_up(const Run& run) {
  Outcome& outcome = run.outcome;
  // Some items may be above their share of the risk while the sum is not.
  if (outcome.status == Status::budget && outcome.unresolved == 0 && !outcome.guessed &&
      !run.options.candidates && outcome.expected_misplaced <= run.options.expected_errors &&
      outcome.method != Method::published)
    outcome.status = Status::complete;
  if (const double left = real(outcome.unresolved - outcome.unplaceable); left > 1) {
    outcome.hidden_size =
        count_of(std::min(left, std::max(outcome.hidden.items, outcome.hidden.share * left)));
  }
  run.querier.report(outcome);
  outcome.oracle_seconds = run.querier.oracle_seconds();
  outcome.opening = run.querier.opening();
  Tally all;
  for (AnsweredPair& pair : outcome.opening) all.add(pair.answer = sign_of(pair.answer));
  const bool has_answers = all.total > 0 || !outcome.heard.answers.empty() ||
                           run.context.inherited_count > 0 || !run.options.known.empty();
  outcome.measured.same &= has_answers && run.n > outcome.clusters;
  outcome.measured.different &= has_answers && outcome.clusters > 1;
  // Without clusters there is only one rate.
  if (const double rate = all.yes / std::max(1.0, all.total); outcome.unresolved == run.n)
    outcome.model = {rate, rate};
}

}  // namespace

void finish(const Run& run, Found found) {
  temper(run, found.dispersion);
  if (run.outcome.status != Status::stopped) run.until_interrupted([&] { audit(run, found); });
  const std::size_t labels = place_bound_sets(run, std::exchange(found, {}).labels);
  run.querier.enter("number");
  number_clusters(run, labels);
  sum_up(run);
  add_warnings(run);
}

}  // namespace hearsay
