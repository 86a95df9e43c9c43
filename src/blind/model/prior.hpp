// Where an item probably belongs before any answer about it: in a large cluster.
#pragma once

#include "blind/model/clustering.hpp"
#include "support/numbers.hpp"

namespace hearsay::blind {

/// Invariant: the shares of the clusters and of "none" sum to 1.
class Prior {
 public:
  /// `weights` are as Clustering::weights() gives them.
  explicit Prior(std::vector<double> weights);

  [[nodiscard]] std::size_t k() const { return shares_.size() - 1; }
  [[nodiscard]] double share(Cluster cluster) const { return shares_[cluster]; }
  [[nodiscard]] float log_share(Cluster cluster) const { return log_shares_[cluster]; }
  [[nodiscard]] double none() const { return shares_.back(); }
  /// The clusters that have items, the largest first.
  [[nodiscard]] const std::vector<Cluster>& by_size() const { return by_size_; }

 private:
  std::vector<double> shares_;
  std::vector<float> log_shares_;
  std::vector<Cluster> by_size_;
};

/// They stand for a chance of 0 and its logarithm, and keep quotients and sums finite.
inline constexpr float least_chance = 1e-30F, log_of_zero = -1e30F;

/// A logarithm that stays finite for a chance of 0.
inline float log_chance(double chance) {
  return chance > least_chance ? quick_log(static_cast<float>(chance)) : log_of_zero;
}

}  // namespace hearsay::blind
