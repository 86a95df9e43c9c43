// The odds that two sides are one cluster, by the hints alone. It holds for any oracle.
#pragma once

#include "guided/model/comparison.hpp"

namespace hearsay::guided {

/// Weights that fit the usual tests can be far too sure of a rare one. The chance therefore stays
/// under a ceiling, and the votes share some odds that no weight takes away.
class MatchModel {
 public:
  /// Its parameters: the ceilings and floors, each for a small side and for a group; and a weight
  /// for each feature.
  static constexpr std::size_t ceiling = 0, floor = 2, first_weight = 4;
  static constexpr std::size_t size = first_weight + feature_count;

  /// The `covariance` is that of the weights, row by row. Only deviation() needs it.
  explicit MatchModel(std::span<const double> parameters, std::span<const double> covariance = {});

  [[nodiscard]] double odds(const Comparison& c) const { return bounded(log_odds(c), c); }
  /// Of the log-odds, by what is unknown about the weights.
  [[nodiscard]] double deviation(const Comparison& comparison) const;

  [[nodiscard]] double weight(std::size_t feature) const { return weights_[feature]; }
  /// By the weights, before the bounds.
  [[nodiscard]] double log_odds(const Comparison& comparison) const;
  [[nodiscard]] double bounded(double log_odds, const Comparison& c) const {
    return bounded(log_odds, c.share, kind_of(c));
  }
  [[nodiscard]] double bounded(double log_odds, double share, std::size_t kind) const {
    return ceilings_[kind] / (1 - ceilings_[kind] + std::exp(-log_odds)) + floors_[kind] * share;
  }
  [[nodiscard]] double ceiling_of(const Comparison& c) const { return ceilings_[kind_of(c)]; }
  [[nodiscard]] double floor_of(const Comparison& c) const { return floors_[kind_of(c)] * c.share; }
  /// Which bounds hold. Where the hints mistake a group, they mistake all of its items at once.
  static std::size_t kind_of(const Comparison& c) { return c.setting.items >= least_group ? 1 : 0; }

 private:
  static constexpr float least_group = 3;  // items; a pair is often one record and its copy

  std::array<double, 2> ceilings_, floors_;
  std::array<double, feature_count> weights_{};
  std::vector<float> halved_covariance_;  ///< its lower triangle, with half of the diagonal
};

}  // namespace hearsay::guided
