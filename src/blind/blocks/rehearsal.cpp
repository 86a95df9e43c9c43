#include "blind/blocks/rehearsal.hpp"

#include "blind/blocks/vector_block.hpp"
#include "core/planted.hpp"
#include "support/numbers.hpp"
#include "support/random.hpp"

namespace hearsay::blind {

Rehearsal rehearse(const Population& population, double goal_odds, Leftovers leftovers,
                   std::size_t block_size) {
  // The block's items come first, in exact proportion, and the pools' members after them.
  std::vector<double> bounds(population.weights.size());
  std::partial_sum(population.weights.begin(), population.weights.end(), bounds.begin());
  PlantedSpec spec{.miss = 1 - population.rates.same_yes,
                   .false_yes = population.rates.different_yes,
                   .silent = 1 - population.answered};
  for (Item item = 0; item < block_size; ++item) {
    const double at = (item + 0.5) / real(block_size) * bounds.back();
    const Cluster c = u32(std::ranges::lower_bound(bounds, at) - bounds.begin());
    spec.labels.push_back(c + 1 < bounds.size() ? c : c + item);
  }
  Random(0, Purpose::rehearsal).shuffle(spec.labels);
  Population simulated = population;
  for (Cluster c = 0; c < simulated.pools.size(); ++c) {
    for (Item& member : simulated.pools[c]) {
      member = u32(spec.labels.size());
      spec.labels.push_back(c);
    }
  }
  PlantedOracle oracle(std::move(spec));
  const Schedule schedule(simulated, goal_odds, leftovers);
  const BlockLayout layout(block_size, 2 * block_size, 0);
  VectorBlock block(schedule);
  block.start({&layout});
  while (block.pose()) {
    oracle.ask(block.a(), block.b(), block.answers());
    block.absorb();
  }
  const BlockReport report = block.finish();
  return {real(report.queries) / real(block_size), report.rounds};
}

double affordable_odds(const Population& population, double goal_odds, double per_item,
                       std::size_t block_size) {
  double low = 0;
  double high = std::log(goal_odds);
  constexpr int halvings = 8;  // to a tenth of a nat, from where the blocks steer themselves
  for (int step = 0; step < halvings; ++step) {
    const double middle = (low + high) / 2;
    const bool fits =
        rehearse(population, std::exp(middle), Leftovers::keep, block_size).per_item <= per_item;
    (fits ? low : high) = middle;
  }
  return std::exp(low);
}

}  // namespace hearsay::blind
