// Where a tracked item belongs, given its answers. That costs its answers, whatever k is: the
// candidates are the clusters that it has asked and the next few of the prior, and all others
// count as one.
#pragma once

#include "blind/model/prior.hpp"
#include "blind/model/tallies.hpp"
#include "blind/model/verdict.hpp"

namespace hearsay::blind {

/// Scratch space for one item after another.
class Posterior {
 public:
  /// Counts the answers of representatives only.
  const Verdict& weigh(const AnswerGraph& answers, const Clustering& clustering,
                       const NoiseModel& model, const Prior& prior, Slot slot);
  /// Lists up to `count` more candidates, so that they can be asked. The verdict stays.
  void list_more(std::size_t count);

  [[nodiscard]] const Verdict& verdict() const { return verdict_; }
  [[nodiscard]] Placement placement() const;
  [[nodiscard]] std::span<const Cluster> candidates() const { return candidates_; }
  [[nodiscard]] std::span<const float> chances() const {
    return {chances_.data(), candidates_.size()};
  }
  /// The answers that the item holds from a candidate.
  [[nodiscard]] std::uint32_t asked(std::size_t candidate) const { return asked_[candidate]; }

 private:
  std::uint32_t place_of(Cluster cluster);
  void sum_up();

  const NoiseModel* model_ = nullptr;
  const Prior* prior_ = nullptr;
  std::vector<std::uint32_t> places_;  ///< per cluster: its number among the candidates, or `alone`
  ClusterTallies tallies_;
  std::vector<Cluster> candidates_;
  std::vector<std::uint32_t> asked_;
  std::vector<float> scores_, chances_;
  ByKind baseline_{};
  double unlisted_ = 0;  ///< the prior of the other clusters
  std::size_t next_by_size_ = 0;
  Verdict verdict_;
};

}  // namespace hearsay::blind
