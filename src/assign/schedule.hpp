// The order in which every item of a block visits the clusters, worked out once.
//
// A visit asks members of one cluster until the item is accepted or its likelihood ratio falls
// below a barrier. Remembering only that a visit failed, and not how, multiplies that cluster's
// weight by a constant. So the next-likeliest cluster and its odds are the same for every item,
// and an item's whole state is its place in this list and its walk within the visit.
#pragma once

#include <bit>
#include <vector>

#include "graph/bit_graph.hpp"
#include "hearsay/result.hpp"
#include "kernels/kernels.hpp"

namespace hearsay {

/// What the survey learned.
struct Population {
  Model rates;
  double answered = 1;
  std::vector<double> weights;  ///< one per cluster, then one for "none of them"
  std::vector<Group> pools;     ///< sure members of each cluster, as items
  std::vector<bool> scarce;     ///< so small that all its members should go to the survey
};

/// What a block does with an item that it cannot place.
enum class Leftovers {
  return_all,     ///< hand it to the survey, with its answers, as soon as no cluster seems likely
  return_unsure,  ///< rule out every cluster first; hand back only those that run out of members
  keep            ///< there is no budget for a second look: guess
};

struct Schedule {
  Schedule(const Population& population, double goal_odds, Leftovers policy,
           std::size_t block_size);

  /// The most clusters that a visit can name.
  static constexpr std::size_t max_clusters = 0x7ffe;

  [[nodiscard]] Cluster cluster(std::int32_t visit) const {
    return visits[static_cast<std::size_t>(visit)] & (kernels::opens_sweep - 1);
  }
  [[nodiscard]] float start(std::int32_t visit) const {
    return std::bit_cast<float>(visits[static_cast<std::size_t>(visit)] & 0xffff0000U);
  }

  const Population& known;
  Leftovers leftovers;
  std::vector<std::uint32_t> visits;  ///< as kernels::SearchRule reads them; ends on "none"
  float goal;                         ///< odds at which an item is placed
  float entry;                        ///< odds at which it starts to confirm in pairs
  float yes, no, barrier;
  float failure;  ///< the chance that a visit to the right cluster fails
  float none_confidence = 0;
  std::vector<float> both_wrong_yes;  ///< per cluster
  std::size_t stride = 1;             ///< of the pools
  std::size_t lanes;
  std::size_t shifts;  ///< partners that an item gets in one epoch
};

/// The members that a cluster needs so that few items run out of them.
std::size_t pool_wanted(Model rates, double answered, double risk, std::size_t k);

}  // namespace hearsay
