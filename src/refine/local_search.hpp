// Multilevel local search for the partition with the most weight inside its clusters.
// It follows the Leiden scheme: move nodes, cut each cluster into well-knit parts, contract the
// parts and repeat. Moving a part is a split; moving a whole cluster is a merge.
#pragma once

#include <array>
#include <optional>

#include "refine/weighted_graph.hpp"
#include "support/random.hpp"

namespace hearsay::refine {

/// What a cluster earns for its size alone.
struct SizeTerm {
  Weight per_pair = 0;
  std::vector<Weight> by_size = {};  ///< from size 0 on; empty for nothing
  Weight most_for_joining = 0;       ///< no single item earns more by joining others

  Weight operator()(std::size_t size) const {
    const auto items = static_cast<Weight>(size);
    return per_pair * (items * (items - 1) / 2) + (by_size.empty() ? 0 : by_size[size]);
  }
  /// What is earned when `mass` items join `size` others.
  [[nodiscard]] Weight joining(std::size_t size, std::size_t mass) const {
    return (*this)(size + mass) - (*this)(size);
  }
  /// No less than joining(size, mass) for any size; or else nothing is known.
  [[nodiscard]] std::optional<Weight> most_earned(std::size_t mass) const {
    if (by_size.empty() && per_pair <= 0) return (*this)(mass);
    return mass == 1 && !by_size.empty() ? std::optional(most_for_joining) : std::nullopt;
  }
};

struct Utility {
  WeightedGraph graph;
  SizeTerm sizes;
};

Weight value_of(const Utility& utility, const Labels& labels);

/// One cycle through the levels; never lowers the value. Labels must be below the node count.
/// With `wander`, nodes also take moves that gain nothing, which lets the search leave plateaus.
void improve(const Utility& utility, Labels& labels, Random& random, bool wander = false);
/// The same with memory for the coarse graphs, which a caller of many cycles can keep.
void improve(const Utility& utility, Labels& labels, Random& random, bool wander,
             std::array<WeightedGraph, 2>& coarse);

/// Sweeps of random single moves at falling temperatures, from `heat` down. May lower the value.
/// With `k`, the labels are all of those below it, and stay so.
void anneal(const Utility& utility, Labels& labels, Random& random, double heat, int sweeps,
            std::optional<std::size_t> k = {});

/// Moves each node to the best of the clusters below k, which are all in use.
void descend(const Utility& utility, Labels& labels, std::size_t k);

/// Keeps the k largest clusters, and moves the others into them.
void limit_clusters(const Utility& utility, Labels& labels, std::size_t k);

}  // namespace hearsay::refine
