#include "blind/blocks/schedule.hpp"

#include <bit>
#include <queue>

#include "stats/rates.hpp"
#include "support/numbers.hpp"

namespace hearsay::blind {
namespace {

// An answer from a partner with these odds is worth over half of one from a sure member, so from
// here on one answer for two items is the better deal.
constexpr float entry_odds = 7;
/// Two partners at each distance waste half a step, but a walk this long would use up its line.
constexpr double long_walk = 64;
constexpr double return_odds = 20;  // on "none of them", at which an item is returned

/// The chance that the walk of a true member ever falls below the barrier.
double failure_chance(Model rates, double barrier) {
  const auto [up, down] = LogRatio(rates);
  constexpr double safe = 12;                // a walk this far up comes back too rarely to matter
  constexpr std::size_t max_steps = 50'000;  // reached only by an oracle that all but guesses
  constexpr double negligible = 1e-5, most_failure = 0.999;  // keep it from 0 and from 1
  std::vector<double> alive{1};  // by the number of "yes" answers, from `low` on
  std::size_t low = 0;
  double failed = 0;
  for (std::size_t steps = 1; steps < max_steps; ++steps) {
    alive.push_back(0);
    for (std::size_t i = alive.size() - 1; i > 0; --i) {
      alive[i] = alive[i] * (1 - rates.same_yes) + alive[i - 1] * rates.same_yes;
    }
    alive[0] *= 1 - rates.same_yes;
    const auto height = [&, up = up, down = down](std::size_t i) {
      return real(low + i) * up + real(steps - low - i) * down;
    };
    if (height(0) < std::log(barrier)) {
      failed += alive.front();
      alive.erase(alive.begin());
      ++low;
    }
    while (!alive.empty() && height(alive.size() - 1) > safe) alive.pop_back();
    if (std::accumulate(alive.begin(), alive.end(), 0.0) < negligible) break;
  }
  return std::min(failed + negligible * (1 - rates.same_yes), most_failure);
}

}  // namespace

Schedule::Schedule(const Population& population, double goal_odds, Leftovers policy)
    : known(population),
      leftovers(policy),
      goal(static_cast<float>(goal_odds)),
      entry(std::min(goal, entry_odds)) {
  const auto [p, q] = known.rates;
  yes = static_cast<float>(std::exp(LogRatio(known.rates).yes));
  no = static_cast<float>(std::exp(LogRatio(known.rates).no));
  barrier = std::sqrt(no);  // half a step down, so that rounding never decides
  failure = static_cast<float>(failure_chance(known.rates, barrier));

  // Always visit the heaviest cluster, until "none of them" outweighs them all enough.
  const std::size_t k = known.pools.size();
  std::vector<double> weights(known.weights.begin(), known.weights.end() - 1);
  const double none = known.weights.back();
  const double none_odds =
      leftovers == Leftovers::return_all ? return_odds : std::max(goal_odds, 2.0);
  std::priority_queue<std::pair<double, Cluster>> heaviest;
  for (Cluster c = 0; c < k; ++c) heaviest.emplace(weights[c], c);
  std::vector<bool> seen(k);
  double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  do {
    const Cluster c = heaviest.top().second;
    heaviest.pop();
    const bool again = seen[c];
    if (again) {
      seen.assign(k, false);
      total = std::accumulate(weights.begin(), weights.end(), 0.0);  // sheds rounding errors
    }
    seen[c] = true;
    const auto odds = static_cast<float>(weights[c] / (std::max(0.0, total - weights[c]) + none));
    visits.push_back((std::bit_cast<std::uint32_t>(odds) & kernels::odds_bits) |
                     (weights[c] == known.weights[c] ? kernels::first_to_cluster : 0) |
                     (again ? kernels::opens_sweep : 0) | c);
    total -= weights[c] * (1 - failure);
    heaviest.emplace(weights[c] *= failure, c);
  } while (total * none_odds > none);
  visits.resize(std::max<std::size_t>(visits.size() + 1, kernels::first_visits), u32(k));
  none_error = static_cast<float>(std::max(0.0, total) / (none + std::max(0.0, total)));

  for (const double together : known.wrong_together())
    both_wrong_yes.push_back(static_cast<float>(std::lerp(q, p, together)));
  for (const Group& pool : known.pools) stride = std::max(stride, pool.size() + 1);
  two_per_distance = std::log(goal / entry) > long_walk * divergence(p, q) * known.answered;
}

}  // namespace hearsay::blind
