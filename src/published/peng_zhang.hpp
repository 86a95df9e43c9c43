// Peng and Zhang, "Towards a Query-Optimal and Time-Efficient Algorithm for Clustering with a
// Faulty Oracle" (COLT 2021). docs/algorithms.md lists the departures from the pseudocode.
#pragma once

#include <optional>

#include "published/session.hpp"

namespace hearsay::published {

/// Algorithm 1, for many vertices at once: whether each belongs to the cluster that B leans to.
std::vector<bool> belong_to_cluster(Session& session, std::span<const Item> vertices,
                                    std::span<const Item> biased_set);

/// Algorithm 2, on its sampled graph: k sub-clusters.
std::vector<Group> balanced_clustering(const Session& session, const BitGraph& sampled,
                                       std::size_t k);

/// Algorithm 3: outputs the cluster of each set, and removes its items from `unplaced`.
void global_grow(Session& session, Items& unplaced, const std::vector<Items>& sets);

/// d_h of Algorithm 4, for a sample of t vertices.
double degree_threshold(double t, std::size_t h, std::size_t k, double delta, double b);

/// Algorithm 4, on its sampled graph: the sub-clusters of the h largest of k clusters.
std::vector<Group> gap_clustering(const Session& session, const BitGraph& sampled, std::size_t h,
                                  std::size_t k);

/// Algorithm 5: whether the set is eta-biased toward some cluster, judged by random `probes`.
bool test_bias(Session& session, std::span<const Item> set, std::span<const Item> probes);

/// Algorithm 6, with a sample of t vertices: the sets X' of the largest accepted h; empty if none
/// is.
std::vector<Items> enumerate_index(Session& session, const Items& unplaced, std::size_t k,
                                   std::size_t t);

/// Algorithm 7.
void noisy_clustering(Session& session);

/// Algorithms 2 and 3.
void balanced_then_grow(Session& session);

/// Finds cores among the unplaced items, given how many clusters remain and a sample size.
using CoreFinder = std::function<std::vector<Items>(const Items&, std::size_t, std::size_t)>;

/// The outer loop that NoisyClustering shares with its predecessor: find cores, grow them, repeat.
void peel_clusters(Session& session, const std::function<std::size_t(std::size_t)>& sample_size,
                   const CoreFinder& find);

}  // namespace hearsay::published
