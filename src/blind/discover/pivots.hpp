// Finds dense groups one at a time, starting from a pivot's "yes" neighbours, among which the
// pivot's cluster is several times commoner. With many clusters this needs a far smaller sample,
// and far less time, than an eigenvector for each.
#pragma once

#include "graph/bit_graph.hpp"

namespace hearsay::blind {

/// The nats per member that a group must show, so that noise has no group like it.
double nats_to_stand_out(double group_size, double sample_size);

/// Disjoint groups among the `free` vertices.
std::vector<Group> pivot_groups(const BitGraph& graph, Group free, double different_yes,
                                std::uint64_t seed);

}  // namespace hearsay::blind
