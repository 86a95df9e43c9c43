// Fits the noise model to the answers among the representatives.
#pragma once

#include "model/clustering.hpp"
#include "model/noise_model.hpp"

namespace hearsay {

/// One item's answers, counted by the cluster that gave them. Scratch space that costs the answers.
class ClusterTallies {
 public:
  void clear();
  /// Adds the answers that the slot has from representatives below `end`.
  void add(const AnswerGraph& answers, const Clustering& clustering, Slot slot, Slot end = alone);
  [[nodiscard]] const std::vector<Cluster>& clusters() const { return clusters_; }
  Tally operator[](Cluster cluster) const { return tallies_[cluster]; }

 private:
  std::vector<Tally> tallies_;
  std::vector<Cluster> clusters_;
};

/// The pairs of clusters that have answers, with a <= b.
std::vector<Cell> cells_of(const AnswerGraph& answers, const Clustering& clustering);

/// Also merges the clusters that prove to be one.
NoiseModel refit(const AnswerGraph& answers, Clustering& clustering, double answered);

}  // namespace hearsay
