// Where many small clusters look alike in families, two rates find the families: the step from
// strangers to relatives explains more than that from relatives to a cluster. No single family has
// the answers to prove its parts, but together they do.
#pragma once

#include "graph/bit_graph.hpp"
#include "refine/refine.hpp"

namespace hearsay::refine {

/// The answers within each cluster, with its items numbered by their places in it.
std::vector<std::vector<AnsweredPair>> answers_within(const std::vector<Group>& groups,
                                                      const Labels& labels,
                                                      std::span<const AnsweredPair> answers);

/// Where loose clusters show parts, clusters their items again by the majority of the answers.
void part_families(const RefineTask& task, Refined& result);

}  // namespace hearsay::refine
