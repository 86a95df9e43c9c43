// Improves groups of a sampled graph by likelihood. A vertex may end up in no group.
#pragma once

#include <optional>

#include "graph/bit_graph.hpp"
#include "stats/noise_model.hpp"

namespace hearsay::blind {

/// A sampled graph, and what is known of it. Its rates count a missing answer as "no".
struct Sample {
  const BitGraph& graph;
  double answered = 1;  ///< the share of pairs that could have become an edge
  std::optional<double> different_yes;
  std::uint64_t seed = 0;
};

struct Polished {
  std::vector<Group> groups;
  std::vector<float> margin;  ///< per vertex: log-odds of its group against the next best
  NoiseModel model;
  double gain = 0;  ///< log-likelihood over a graph without groups, less the cost of the labels
};

/// Reassigns vertices, drops groups that are no denser than noise, and merges duplicates.
Polished polish(const Sample& sample, std::vector<Group> groups);

}  // namespace hearsay::blind
