// BalPartition (Peng and Zhang, Theorem 4): the h clusters of a sampled graph.
#pragma once

#include "graph/spectrum.hpp"

namespace hearsay {

/// Labels below h, by k-means on the leading `dimensions` eigenvectors, each scaled by its value.
std::vector<Cluster> round_embedding(const Spectrum& spectrum, std::size_t dimensions,
                                     std::size_t h, std::uint64_t seed);

/// Moves every vertex, a few times over, to the group where its edges are densest.
std::vector<Group> densest_groups(const BitGraph& graph, std::vector<Group> groups);

/// The default: embed, round, and clean up by density.
/// Returns h groups, of which some may be empty.
std::vector<Group> bal_partition(const BitGraph& graph, std::size_t h, std::uint64_t seed);

/// Vu's algorithm (2018): one part of the graph gives a singular subspace, and an independent
/// part is projected on it and grouped by distance.
std::vector<Group> vu_partition(const BitGraph& graph, std::size_t h, std::uint64_t seed);

}  // namespace hearsay
