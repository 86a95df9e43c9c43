// The order in which every item of a block visits the clusters, worked out once.
//
// A visit asks members of one cluster until the item is accepted or its likelihood ratio falls
// below a barrier. Remembering only that a visit failed, and not how, multiplies that cluster's
// weight by a constant. So the next-likeliest cluster and its odds are the same for every item,
// and an item's whole state is its place in this list and its walk within the visit.
#pragma once

#include <bit>
#include <vector>

#include "blind/blocks/block.hpp"
#include "kernels/kernels.hpp"

namespace hearsay::blind {

struct Schedule {
  Schedule(const Population& population, double goal_odds, Leftovers policy);

  /// The most clusters that a visit can name.
  static constexpr std::size_t max_clusters = 0x7ffe;

  [[nodiscard]] Cluster cluster(std::int32_t visit) const {
    return visits[static_cast<std::size_t>(visit)] & (kernels::opens_sweep - 1);
  }
  [[nodiscard]] float start(std::int32_t visit) const {
    return std::bit_cast<float>(visits[static_cast<std::size_t>(visit)] & kernels::odds_bits);
  }

  const Population& known;
  Leftovers leftovers;
  std::vector<std::uint32_t> visits;  ///< as kernels::SearchRule reads them; ends on "none"
  float goal;                         ///< odds at which an item is placed
  float entry;                        ///< odds at which it starts to confirm in pairs
  float yes, no, barrier;
  float failure;  ///< the chance that a visit to the right cluster fails
  float none_error = 0;
  std::vector<float> both_wrong_yes;  ///< per cluster
  std::size_t stride = 1;             ///< of the pools
  bool two_per_distance;              ///< whether an item in a line meets both its neighbours
};

}  // namespace hearsay::blind
