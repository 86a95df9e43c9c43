#include "blind/discover/pilot.hpp"

#include "blind/discover/discover.hpp"
#include "blind/tracked/assign.hpp"
#include "blind/tracked/handover.hpp"

namespace hearsay::blind {
namespace {

constexpr std::size_t largest_wave = 65'536;       // its answers still fit in the cache
constexpr double searched_items = 262'144;         // admitted in search of rare clusters
constexpr double most_items = 4 * searched_items;  // which take a few hundred megabytes
// Enough items to fit the rates to a percent, at a small share of the run.
constexpr double least_pilot = 512, usual_pilot = 4096, items_per_pilot_item = 256;
constexpr std::size_t least_last_sample = 16;  // fewer unassigned items cannot hold a core
constexpr double short_pool_share = 0.05;      // of the items, whose pools may be too small
constexpr double missing_share = 0.01;         // unassigned, which suggests a missing cluster
/// An item of a missing cluster, which comes back from a block, takes as long as this many in a
/// wave.
constexpr double tracked_per_returned = 30;
constexpr int most_splits = 3;  // each can uncover another mixture

/// The size of the smallest cluster that must have a full pool.
double deciding_size(const Tracked& tracked) {
  std::vector<double> sizes = tracked.clustering().weights();
  sizes.pop_back();
  std::ranges::sort(sizes);
  const double spare =
      std::accumulate(sizes.begin(), sizes.end(), 0.0) *
      std::min(short_pool_share, returned_limit / real(tracked.run.n) / short_pool_share);
  double skipped = 0;
  double size = 1;
  for (std::size_t c = 0; c < sizes.size() && skipped <= spare; ++c) skipped += size = sizes[c];
  return std::max(size, 1.0);
}

/// How many times more items must be tracked before blocks can rely on them; 1 or less if ready.
double shortfall(const Tracked& tracked, const Peeler& peeler) {
  const double n = real(tracked.run.n);
  const double seen = real(tracked.size());
  if (seen >= most_items || tracked.run.policy().hurried()) return 1;
  const double unassigned = expected_unassigned(tracked);
  const bool may_drop = peeler.given_up() || seen >= searched_items;
  double wanted =
      real(pool_wanted(tracked, tracked.tight() ? member_risk : tracked.run.policy().risk()));
  if (may_drop && unassigned > returned_limit) wanted *= 3;  // ruling out takes more members
  // Answers that fit no model are mended by splits and merges, which only tracked items allow.
  const double enough = tracked.model().overdispersed() ? real(largest_wave)
                        : !tracked.model().is_even()
                            ? usual_pilot
                            : std::clamp(n / items_per_pilot_item, least_pilot, usual_pilot);
  const double factor = std::max(wanted / deciding_size(tracked), enough / seen);
  const bool worth_finding = tracked.clustering().unassigned_count() >= least_last_sample &&
                             unassigned * tracked_per_returned > seen;
  const bool missing = (worth_finding || unassigned > missing_share * n) && peeler.failures() < 2;
  return !may_drop && (missing || unassigned > returned_limit) ? std::max(factor, 2.0) : factor;
}

/// Admits and assigns a little more than is short: a fifth more items at least, and twice at most.
void admit_wave(Tracked& tracked, double factor) {
  constexpr double surplus = 1.1, least_growth = 0.2, most_growth = 2;
  const auto wave = count_of(real(tracked.admitted() + 1) *
                             std::clamp(factor * surplus - 1, least_growth, most_growth));
  const Slot first = u32(tracked.admitted());
  tracked.admit(std::min(largest_wave, tracked.unseen() < wave * 3 / 2 ? tracked.unseen() : wave));
  search_as_block(tracked, first);
  assign_members(tracked);
  tracked.refit();
}

}  // namespace

void peel(Tracked& tracked, Peeler& peeler) {
  const Policy& policy = tracked.run.policy();
  while (policy.permits(0, true)) {
    const std::size_t unassigned = tracked.clustering().unassigned_count();
    const bool all_seen = tracked.unseen() == 0;
    const double factor = tracked.k() == 0 || all_seen ? 2 : shortfall(tracked, peeler);
    // A cluster is far cheaper to find now than from what the blocks return.
    const bool last_try = factor <= 1 && unassigned >= least_last_sample &&
                          peeler.failures() == 0 && !policy.hurried();
    if (factor <= 1 && !(last_try && peeler.worth_trying())) return;
    if ((unassigned >= peeler.sample_wanted() || all_seen || last_try) && peeler.worth_trying()) {
      peeler.attempt();
    } else if (all_seen || !policy.can_ask() || (tracked.k() == 0 && peeler.given_up())) {
      return;
    } else if (tracked.k() == 0) {
      tracked.admit(peeler.sample_wanted() - unassigned);
    } else {
      admit_wave(tracked, factor);
    }
  }
}

void pilot(Tracked& tracked, Peeler& peeler) {
  if (tracked.admitted() > 0) assign_members(tracked);  // the new items of a run that is extended
  tracked.run.querier.enter("discover");
  peel(tracked, peeler);
  if (tracked.k() == 0 || tracked.model_fixed()) return;
  // Answers that fit no model would be split for ever.
  for (int pass = 0; pass < (tracked.model().overdispersed() ? 1 : most_splits) &&
                     tracked.run.policy().has_time_for_detour();
       ++pass) {
    tracked.run.querier.enter("discover");
    const bool split = split_mixtures(tracked);
    tracked.refit();
    if (!split) return;
    assign_members(tracked);
    peel(tracked, peeler);
  }
}

}  // namespace hearsay::blind
