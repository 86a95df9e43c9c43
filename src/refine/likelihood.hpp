// The model behind refinement: two yes-rates, a Chinese-restaurant prior on partitions, and,
// where a list of pairs clearly favours true pairs, what being on the list says.
#pragma once

#include "refine/pair_graph.hpp"
#include "refine/refine.hpp"

namespace hearsay::refine {

/// The weight of one nat.
inline constexpr double nat = 1024;

struct Fit {
  Model rates;
  double log_alpha = 0;  ///< what opening a cluster earns
  double unlisted = 0;   ///< what a pair that is not on the list earns inside a cluster
  bool tight = false;    ///< the clusters are near-cliques of the list, which is no accident
  /// The share of the yeses that are inside clusters, or of the answers there that are yeses,
  /// whichever is less.
  double explained = 0;
  double prior = 0;  ///< the log-probability of the partition
  double score = 0;  ///< the log-probability of the partition and the answers
};

/// Each rate also counts some imagined answers of a decent oracle. They matter only in small
/// inputs.
Fit fit(const RefineTask& task, const Labels& labels, double nearby_listed, double imagined = 2);

SizeTerm size_term(std::size_t size, const Fit& fit);
/// The log-probability as a function of the partition, with the fitted parameters held.
Utility utility_of(const PairGraph& answers, std::size_t size, const Fit& fit);

/// With weight(row) for each answer; the certain ones outweigh all others.
WeightedGraph weighted_graph(const RefineTask& task,
                             const std::function<Weight(std::size_t)>& weight);

/// Improves a result from the answers' signs with their calibrated grades, and the certain ones.
void weigh_each_answer(const RefineTask& task, Refined& result);

/// For each node, the chance that it belongs elsewhere if all other nodes stay where they are.
std::vector<float> errors_of(const Utility& utility, const Labels& labels);

}  // namespace hearsay::refine
