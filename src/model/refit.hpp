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
  [[nodiscard]] std::span<const Cluster> clusters() const { return {clusters_.data(), heard_}; }
  Tally operator[](Cluster cluster) const {
    return {real(counts_[cluster] >> 32), real(u32(counts_[cluster]))};
  }

 private:
  /// "yes" answers * 2^32 + all answers, per cluster and then for the answers that do not count.
  std::vector<std::uint64_t> counts_;
  std::vector<Cluster> clusters_;
  std::size_t heard_ = 0;
};

/// The pairs of clusters that have answers, with a <= b.
std::vector<Cell> cells_of(const AnswerGraph& answers, const Clustering& clustering);

/// Also merges the clusters that prove to be one. `kinds_tested` is as for fit_kinds().
NoiseModel refit(const AnswerGraph& answers, Clustering& clustering, double answered,
                 std::size_t& kinds_tested);

}  // namespace hearsay
