// hearsay::solve: checks, runs the chosen algorithm, numbers the clusters and adds the warnings.
#include "hearsay/solve.hpp"

#include <fmt/format.h>

#include "solver/certain.hpp"
#include "solver/engine.hpp"
#include "solver/numbering.hpp"
#include "solver/solve.hpp"
#include "support/machine.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay {
namespace {

void allocate(Outcome& outcome, std::uint64_t n, const Team& team) {
  outcome.first = first_owned(n, team, team.rank());
  const std::size_t count = first_owned(n, team, team.rank() + 1) - outcome.first;
  outcome.cluster.resize(count);
  outcome.confidence.resize(count);
}

void warn_of_leftovers(const Run& run) {
  Outcome& outcome = run.outcome;
  const Ending::Reason ending = outcome.ending.reason;
  if (outcome.status != Status::complete || run.n == 1 || ending == Ending::inverted) return;
  if (ending != Ending::none) {
    constexpr std::uint64_t items_per_leftover = 10;  // fewer are the usual doubtful cases
    if (items_per_leftover * outcome.unresolved <= run.n) return;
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
  if (outcome.status == Status::budget) {
    outcome.warnings.push_back(fmt::format(
        "the cap on queries or rounds came before the target: expect about {:.3g} misplaced and "
        "{} unplaced items{}. Raise --budget or --rounds",
        outcome.expected_misplaced, outcome.unresolved,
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
  // Beyond a fixed allowance, and beyond what a short run could get by chance.
  const double tolerance = 0.02 + 2 / std::sqrt(real(outcome.queries + 1));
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

unsigned threads_for(const Options& options) {
  return usable_threads(options.threads > 0 ? options.threads : u32(thread_limit().value));
}

Outcome solve_in_context(std::uint64_t n, Oracle& oracle, const Options& options,
                         const Context& context) {
  check_options(n, options, context);
  Team solo;
  Team& team = context.team != nullptr ? *context.team : solo;
  Outcome outcome;
  outcome.threads = threads_for(options);
  allocate(outcome, n, team);
  Querier querier(n, oracle, options, team);
  const Run run{n, options, context, querier, outcome};
  with_threads(outcome.threads, [&] {
    std::size_t labels = run_engine(run);
    labels = obey_certain(run, labels);
    querier.enter("number");
    number_clusters(run, labels);
  });
  if (outcome.status == Status::budget && outcome.unresolved == 0 &&
      outcome.expected_misplaced <= options.expected_errors &&
      options.algorithm == Algorithm::adaptive && !options.candidates) {
    outcome.status =
        Status::complete;  // some items are above their share of the risk, but the sum is not
  }
  if (const double left = real(outcome.unresolved - outcome.unplaceable); left > 1) {
    outcome.hidden_size =
        count_of(std::min(left, std::max(outcome.hidden.items, outcome.hidden.share * left)));
  }
  querier.report(outcome);
  outcome.opening = querier.opening();
  for (AnsweredPair& pair : outcome.opening) pair.answer = sign_of(pair.answer);
  if (outcome.unresolved == n) {  // without clusters there is only one rate
    const auto count = [&](Answer answer) {
      return real(std::ranges::count(outcome.opening, answer, &AnsweredPair::answer));
    };
    const double rate = count(Answer::yes) / std::max(1.0, count(Answer::yes) + count(Answer::no));
    outcome.model = {rate, rate};
  }
  warn_of_leftovers(run);
  warn_of_errors(run);
  return outcome;
}

Result solve(std::uint64_t n, Oracle& oracle, const Options& options) {
  Outcome outcome = solve_in_context(n, oracle, options, {});
  return std::move(static_cast<Result&>(outcome));
}

}  // namespace hearsay
