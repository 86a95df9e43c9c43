// Items' answers, counted by the cluster whose representatives gave them.
#pragma once

#include "blind/model/clustering.hpp"
#include "stats/rates.hpp"
#include "support/numbers.hpp"

namespace hearsay::blind {

/// Scratch space that costs the answers, whatever k is.
class ClusterTallies {
 public:
  void clear();
  void add(const AnswerGraph& answers, const Clustering& clustering, Slot slot);

  /// Those that were asked, even if they gave no answer.
  [[nodiscard]] std::span<const Cluster> clusters() const { return {clusters_.data(), heard_}; }
  [[nodiscard]] std::uint32_t asked(Cluster cluster) const { return counts_[cluster].back(); }
  /// A score counts as its sign.
  Tally operator[](Cluster cluster) const {
    const double yes = counts_[cluster][u32(Answer::yes)];
    return {yes, yes + counts_[cluster][u32(Answer::no)]};
  }

 private:
  using Counts = std::array<std::uint32_t, 4>;  ///< by the answer's sign, and then of all

  std::vector<Counts> counts_;  ///< per cluster, and then for the items that represent none
  std::vector<Cluster> clusters_;
  std::size_t heard_ = 0;
};

}  // namespace hearsay::blind
