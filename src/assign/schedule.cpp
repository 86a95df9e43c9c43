#include "assign/schedule.hpp"

#include <bit>
#include <queue>

#include "kernels/kernels.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

// An answer from a partner with these odds is worth over half of one from a sure member, so from
// here on one answer for two items is the better deal.
constexpr float entry_odds = 7;
constexpr double return_odds = 20;  // on "none of them", at which the survey takes an item back

/// The chance that the walk of a true member ever falls below the barrier.
double failure_chance(Model rates, double barrier) {
  const double up = std::log(rates.same_yes / rates.different_yes);
  const double down = std::log((1 - rates.same_yes) / (1 - rates.different_yes));
  constexpr double safe = 12;  // a walk this far up comes back too rarely to matter
  constexpr std::size_t max_steps = 50'000;
  std::vector<double> alive{1};  // by the number of "yes" answers, from `low` on
  std::size_t low = 0;
  double failed = 0;
  for (std::size_t steps = 1; steps < max_steps; ++steps) {
    alive.push_back(0);
    for (std::size_t i = alive.size() - 1; i > 0; --i) {
      alive[i] = alive[i] * (1 - rates.same_yes) + alive[i - 1] * rates.same_yes;
    }
    alive[0] *= 1 - rates.same_yes;
    const auto height = [&](std::size_t i) {
      return real(low + i) * up + real(steps - low - i) * down;
    };
    if (height(0) < std::log(barrier)) {
      failed += alive.front();
      alive.erase(alive.begin());
      ++low;
    }
    while (!alive.empty() && height(alive.size() - 1) > safe) alive.pop_back();
    if (std::accumulate(alive.begin(), alive.end(), 0.0) < 1e-5) break;
  }
  return std::min(failed + 1e-5 * (1 - rates.same_yes), 0.999);
}

}  // namespace

Schedule::Schedule(const Population& population, double goal_odds, Leftovers policy,
                   std::size_t block_size)
    : known(population),
      leftovers(policy),
      goal(static_cast<float>(goal_odds)),
      entry(std::min(goal, entry_odds)) {
  const auto [p, q] = known.rates;
  yes = static_cast<float>(p / q);
  no = static_cast<float>((1 - p) / (1 - q));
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
    visits.push_back((std::bit_cast<std::uint32_t>(odds) & 0xffff0000U) |
                     (again ? kernels::opens_sweep : 0) | c);
    total -= weights[c] * (1 - failure);
    heaviest.emplace(weights[c] *= failure, c);
  } while (total * none_odds > none);
  visits.resize(std::max<std::size_t>(visits.size() + 1, kernels::first_visits), u32(k));
  none_confidence = static_cast<float>(none / (none + std::max(0.0, total)));

  // Two wrong partners say "yes" if they belong to the same other cluster. The factor 2 allows
  // for the clusters not yet visited being likelier than the rest.
  weights.assign(known.weights.begin(), known.weights.end() - 1);
  total = std::accumulate(weights.begin(), weights.end(), none);
  weights.push_back(0);
  std::ranges::partial_sort(weights, weights.begin() + 2, std::greater());
  for (Cluster c = 0; c < k; ++c) {
    const double rival = weights[known.weights[c] == weights[0] ? 1 : 0];
    const double together = std::min(1.0, 2 * std::max(rival, none) / (total - known.weights[c]));
    both_wrong_yes.push_back(static_cast<float>(std::lerp(q, p, together)));
    stride = std::max(stride, known.pools[c].size() + 1);
  }

  // The lanes - 1 epochs together outlast all but the longest walks. More lanes mean shorter
  // epochs and so less overshoot, but a bucket should still fill a few vectors.
  constexpr double bucket = 40;
  const double group = real(block_size) * weights[0] / total;
  const double mean_walk = std::log(goal / entry) / (divergence(p, q) * known.answered);
  lanes = std::bit_floor(
      std::clamp<std::size_t>(count_of(std::min(group / bucket, 4 * mean_walk)), 16, 128));
  // Many partners from one small bucket would share partners, and so count evidence twice.
  const double most_shifts = std::max(3.0, group / real(lanes) / 4);
  shifts = std::max<std::size_t>(
      1, count_of(std::min(most_shifts, 2.8 * mean_walk / real(lanes)) - 0.5));
}

std::size_t pool_wanted(Model rates, double answered, double risk, std::size_t k) {
  const double information = std::min(divergence(rates.same_yes, rates.different_yes),
                                      divergence(rates.different_yes, rates.same_yes));
  // Each sweep uses as many members as its longest visit, which grows with the log of k.
  const double nats = 2.5 * -std::log(risk) + 8 * std::log(real(k));
  return std::min(kernels::max_pool, count_of(nats / (information * answered)) + 10);
}

}  // namespace hearsay
