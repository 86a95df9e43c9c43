// What a user should know about a result before acting on it.
#include "finish/finish.hpp"

#include <fmt/format.h>

#include "support/numbers.hpp"

namespace hearsay {
namespace {

void warn_of_leftovers(const Run& run) {
  Outcome& outcome = run.outcome;
  const Ending::Reason ending = outcome.ending.reason;
  if (outcome.status != Status::complete || run.n == 1) return;
  if (ending != Ending::none || outcome.method == Method::recorded) {
    constexpr std::uint64_t items_per_leftover = 10;  // fewer are the usual doubtful cases
    if (ending == Ending::none || items_per_leftover * outcome.unresolved <= run.n) return;
    outcome.warnings.push_back(fmt::format(
        "{} items probably have a duplicate, but neither the hints nor the answers say which, so "
        "they are alone. Give better hints; or if the clusters are large, run without hints",
        outcome.unresolved));
  } else if (outcome.unresolved == run.n) {
    outcome.warnings.push_back(fmt::format(
        "found no structure in {} answers: the oracle may be guessing, or the clusters are too "
        "small to meet by chance. Check the oracle; for small clusters, give hints with --text, "
        "--vectors or --similar, or list likely pairs with --candidates",
        outcome.queries));
  } else if (outcome.guessed) {
    outcome.warnings.emplace_back(
        "found no structure that chance could not also give, so the clusters are a guess; check "
        "the oracle, or get more answers");
  } else if (outcome.hidden_size > 1 && outcome.unresolved > 1) {
    outcome.warnings.push_back(fmt::format(
        "{} items joined no cluster; a cluster of up to about {} items could still be hidden "
        "among them. Solve those items on their own to look further",
        outcome.unresolved - outcome.unplaceable, outcome.hidden_size));
  }
}

void warn_of_errors(const Run& run) {
  Outcome& outcome = run.outcome;
  const Options& options = run.options;
  if (outcome.status == Status::budget && run.context.outlook == nullptr &&
      run.context.advice == nullptr) {
    outcome.warnings.push_back(fmt::format(
        "the cap on queries or rounds came before the target: expect about {:.{}f} misplaced and "
        "{} unplaced items{}. Raise --budget or --rounds",
        outcome.expected_misplaced, outcome.expected_misplaced < 10 ? 2 : 0, outcome.unresolved,
        outcome.guessed ? ", and far more if a cluster is really several" : ""));
  }
  if (outcome.cannot_know && outcome.status != Status::stopped) {
    outcome.warnings.emplace_back(
        "the oracle's errors are not independent, so the confidences are optimistic and hearsay "
        "cannot know how many items are misplaced; check a sample of the clusters, and score it "
        "with --truth");
  }
  if (outcome.unplaceable > 0) {
    outcome.warnings.push_back(fmt::format(
        "{} items get the same answers from every cluster, so none can place them; they are alone, "
        "with confidence 0. Look at those records, which may be empty or generic",
        outcome.unplaceable));
  }
  if (outcome.unresolved == run.n || outcome.status == Status::stopped) return;
  if (options.k && outcome.clusters < *options.k) {
    outcome.warnings.push_back(
        fmt::format("-k is {}, but the answers show only {} clusters; check -k, or leave it out",
                    *options.k, outcome.clusters));
  }
  constexpr double guessing =
      0.02;  // by which a user's rate is off; a short run's chance adds to it
  const double tolerance = guessing + 2 / std::sqrt(real(outcome.queries + 1));
  const double miss = 1 - outcome.model.same_yes;
  const double false_yes = outcome.model.different_yes;
  if (options.error_rate && std::max(std::abs(miss - *options.error_rate),
                                     std::abs(false_yes - *options.error_rate)) > tolerance) {
    outcome.warnings.push_back(fmt::format(
        "--error-rate is {}, but the oracle missed {:.3f} of true pairs and matched {:.3f} of "
        "others; {}",
        *options.error_rate, miss, false_yes,
        options.algorithm == Algorithm::adaptive ? "the measured rates were used"
                                                 : "run again with the larger of the two"));
  }
}

}  // namespace

void add_warnings(const Run& run) {
  warn_of_leftovers(run);
  warn_of_errors(run);
}

}  // namespace hearsay
