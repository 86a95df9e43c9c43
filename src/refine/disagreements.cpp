#include "refine/disagreements.hpp"

#include "refine/likelihood.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay::refine {
namespace {

constexpr double search_effort = 1.5e8;  // links that annealing reads in all: a second or two
constexpr double most_sweeps = 500;
constexpr std::size_t medium_input = 2'000'000;  // answers
/// At this heat a move that adds one typical disagreement is taken about one time in four.
constexpr double heat = 0.35 * nat;

/// A typical answer weighs half a nat either way.
WeightedGraph votes_of(const RefineTask& task) {
  if (task.objective == Objective::disagreements) {
    constexpr auto half = static_cast<Weight>(nat / 2);
    constexpr std::array<Weight, 3> weights{-half, half, 0};
    return weighted_graph(task,
                          [&](std::size_t row) { return weights[u32(task.answers[row].answer)]; });
  }
  double sum = 0;
  double count = 0;
  for (const float weight : task.weights) {
    if (std::isnan(weight) || weight == 0) continue;
    sum += std::log2(std::abs(weight));
    ++count;
  }
  // A power of two keeps whole weights exact.
  const double scale = nat / 2 / std::exp2(std::round(sum / std::max(count, 1.0)));
  return weighted_graph(task, [&](std::size_t row) -> Weight {
    const float weight = task.weights[row];
    return std::isnan(weight) ? 0 : std::llround(std::clamp(weight * scale, -1e9, 1e9));
  });
}

double sweeps_for(const RefineTask& task) {
  return std::min(most_sweeps, search_effort / 8 / real(2 * task.answers.size() + task.size));
}

/// The best k clusters are seldom the largest of the best clustering, so they have their own
/// search.
void search_within_k(const RefineTask& task, const Utility& votes, Labels& best, std::size_t k,
                     Random& random) {
  if (compact(best) <= k) return;
  limit_clusters(votes, best, k);
  Weight most = value_of(votes, best);
  // Camps are tied by their foes as well as their friends, so they melt later than free clusters.
  for (const double warmth : {4.0, 3.0, 1.5, 1.0}) {
    if (task.quick || task.is_stopped()) return;
    Labels labels = best;
    anneal(votes, labels, random, warmth * heat, static_cast<int>(sweeps_for(task)), k);
    descend(votes, labels, k);
    const Weight value = value_of(votes, labels);
    if (value >= most) best = std::move(labels);
    most = std::max(most, value);
  }
}

Labels search(const RefineTask& task, const Utility& votes, std::size_t start) {
  Random random(task.seed, Purpose::refine, start);
  std::array<WeightedGraph, 2> coarse;
  Labels best = indices(task.size);
  for (int cycle = 0; cycle < 2; ++cycle) improve(votes, best, random, true, coarse);
  // A faction that has formed too early cannot be undone move by move, so one start is all in one.
  if (task.answers.size() <= medium_input) {
    Labels together(task.size);
    for (int cycle = 0; cycle < 2; ++cycle) improve(votes, together, random, true, coarse);
    if (value_of(votes, together) > value_of(votes, best)) best = std::move(together);
  }
  const double sweeps = sweeps_for(task);
  Weight most = value_of(votes, best);
  // A large input has only one start, and few sweeps or none.
  const int cycles = task.quick ? 1 : task.answers.size() <= small_input ? 3 : 4;
  for (int cycle = 0; cycle < cycles && !task.is_stopped(); ++cycle) {
    Labels labels = best;
    anneal(votes, labels, random, heat, task.quick ? 0 : static_cast<int>(sweeps));
    improve(votes, labels, random, true, coarse);
    const Weight value = value_of(votes, labels);
    if (value >= most) best = std::move(labels);
    most = std::max(most, value);
  }
  return best;
}

}  // namespace

Refined fewest_disagreements(const RefineTask& task) {
  Refined result;
  {
    const Utility votes{votes_of(task), {}};
    constexpr std::size_t starts = 4;  // which end in different optima, and share the threads
    std::vector<Labels> found(task.answers.size() <= small_input && !task.quick ? starts : 1);
    parallel_for(found.size(),
                 [&](std::size_t start) { found[start] = search(task, votes, start); });
    const auto best = [&] {
      return found.size() == 1 ? found[0] : std::ranges::max(found, {}, [&](const Labels& labels) {
        return value_of(votes, labels);
      });
    };
    result.labels = best();
    if (compact(result.labels) > task.k.value_or(max_items)) {
      parallel_for(found.size(), [&](std::size_t start) {
        Random random(task.seed, Purpose::refine, found.size() + start);
        search_within_k(task, votes, found[start], task.k.value_or(1), random);
      });
      result.labels = best();
    }
  }
  compact(result.labels);
  const Fit fitted = fit(task, result.labels, 0);
  result.rates = fitted.rates;
  result.utility = utility_of(PairGraph(task.size, task.answers), task.size, fitted);
  result.errors = errors_of(result.utility, result.labels);
  return result;
}

}  // namespace hearsay::refine
