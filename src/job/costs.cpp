#include "job/costs.hpp"

#include <fmt/format.h>

#include "io/lists.hpp"
#include "job/simulate.hpp"
#include "published/published.hpp"
#include "published/sizes.hpp"
#include "support/numbers.hpp"
#include "support/random.hpp"

namespace hearsay {
namespace {

constexpr std::uint64_t rehearsed_items = 1'000'000;          // a second's work
constexpr std::uint64_t tried_items = 2000, most_trials = 5;  // a second or two as well
constexpr double slight_error = 0.1;   // up to this rate, pivots find what the spectrum cannot show
constexpr double failed_share = 0.01;  // of the items; a simulation that misplaces more has failed
constexpr double sample_bytes = 8;     // per answer, in memory
constexpr double id_bytes = 17;        // per item, for a plug-in

/// Throws InputError if even all pairs would leave far more errors than the goal allows.
void check_reach(std::uint64_t n, const Options& options) {
  constexpr double far_more = 10;  // times the goal, or one item
  const double error = options.error_rate.value_or(0);
  const double k = options.k.value_or(1);
  // With every pair asked, about so many items are still confused with another cluster.
  const double confused =
      real(n) * (k - 1) * std::pow(4 * error * (1 - error), real(n) / k - 1) / 2;
  if (confused > far_more * std::max(1.0, options.expected_errors))
    throw InputError(
        "out of reach: the clusters are too small for this noise, even with all pairs");
}

/// Runs the real algorithm on a simulation, with at most a million items, and scales its growth.
Cost estimate_adaptive(std::uint64_t n, Options options) {
  const double k = options.k.value_or(1);
  const double error = options.error_rate.value_or(0);
  const double spectral_threshold = k * k * error * (1 - error) / std::pow(1 - 2 * error, 2);
  if (spectral_threshold > real(std::min<std::uint64_t>(n, published::max_sample)) &&
      error > slight_error) {
    throw InputError("out of reach: no sample that it can afford would show the clusters");
  }
  const std::uint64_t simulated = std::min(n, rehearsed_items);
  PlantedSpec spec{simulated, u32(std::min(k, real(simulated))), error, error};
  options.expected_errors *= real(simulated) / real(n);
  options.k.reset();
  options.error_rate.reset();
  // A short list's cost depends on its luck, and it takes no time to try several.
  const std::uint64_t trials = std::clamp<std::uint64_t>(tried_items / simulated, 1, most_trials);
  Cost cost;
  double misplaced = 0;
  for (std::uint64_t seed = 1; seed <= trials; ++seed) {
    spec.seed = seed;
    const Simulation trial = simulate(spec, options);
    const double queries = real(trial.outcome.queries);
    const double growth = real(trial.growth);
    misplaced += real(trial.score.misplaced) / real(trials);
    cost.queries += (queries + growth / real(simulated) * real(n - simulated)) / real(trials);
    cost.rounds += real(trial.outcome.rounds) / real(trials);
    cost.memory = sample_bytes * (queries - growth);
  }
  if (misplaced > failed_share * real(simulated) + 3 * options.expected_errors + 1) {
    throw InputError(fmt::format("out of reach: a simulation misplaced {:.0f}% of the items",
                                 100 * misplaced / real(simulated)));
  }
  return cost;
}

Cost estimate_published(std::uint64_t n, const Options& options) {
  published::check_published(n, options);
  const auto [sampling, growth, rounds] = published::published_cost(n, options);
  if (rounds > real(options.rounds.value_or(unlimited)))
    throw InputError(fmt::format("takes {:.0f} rounds, which --rounds does not allow", rounds));
  return {sampling + growth, rounds, sampling};
}

}  // namespace

Cost estimate_without_hints(std::uint64_t n, const Options& options) {
  try {
    check_reach(n, options);
    Cost cost = options.algorithm == Algorithm::adaptive ? estimate_adaptive(n, options)
                                                         : estimate_published(n, options);
    cost.memory += memory_needed(n, options, {.callers_bytes = id_bytes * real(n)});
    return cost;
  } catch (const InputError& error) {
    const std::string message = error.what();
    return {.obstacle = message.substr(0, message.find(';'))};  // without its remedy
  }
}

Cost estimate_hinted(std::uint64_t n, Options options, double share) {
  constexpr std::size_t listed = 10;  // and as many list the item
  const std::uint64_t simulated = std::min(n, rehearsed_items / listed);
  const double scale = real(simulated) / real(n);
  const double error = options.error_rate.value_or(0);
  const std::size_t k = count_of(options.k.value_or(1) * scale);
  PlantedSpec spec{.n = simulated, .miss = error, .false_yes = error, .labels = indices(simulated)};
  for (Cluster& label : spec.labels) label = u32(label % k);
  Random random(options.seed, Purpose::hints);
  std::vector<Pair> pairs;
  for (Item a = 0; a < simulated; ++a) {
    for (std::size_t draw = 0; draw < listed; ++draw) {
      const Item b = random.uniform() < share ? u32(a % k + k * random.below(simulated / k))
                                              : random.below(simulated);
      if (a != b) pairs.push_back({a, b});
    }
  }
  options.similar = pairs;
  options.expected_errors *= scale;
  options.k.reset();
  const Outcome outcome = simulate(spec, options).outcome;
  return {real(outcome.queries) / scale, real(outcome.rounds), memory_needed(n, options, {})};
}

Cost estimate_list(const std::string& path, Options options, std::uint64_t& n) {
  Ids ids;
  Sheet sheet(path, Shape::pairs);
  while (sheet.next()) {
    for (const std::size_t field : {0U, 1U}) ids.add(sheet.id(field));
  }
  n = ids.size();
  const PairList list = read_pairs(path, {}, ids);
  options.candidates = list.pairs;
  options.candidate_scores = list.scores;
  Cost result{real(list.pairs.size()), 1, memory_needed(n, options, {})};
  const std::optional<double> error = std::exchange(options.error_rate, {});
  if (list.scores.empty() || !error) return result;
  const PlantedSpec spec{
      .n = n, .miss = *error, .false_yes = *error, .labels = likely_labels(n, options)};
  const Simulation trial = simulate(spec, options);
  result.queries = real(trial.outcome.queries);
  result.rounds = real(trial.outcome.rounds);
  return result;
}

}  // namespace hearsay
