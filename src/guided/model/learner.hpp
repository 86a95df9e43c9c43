// The model of the guided engine: a prior from the hints, and the judge. Both are fitted together,
// by how well they predicted each answer before it came, so no labels are needed.
#pragma once

#include "guided/model/error_model.hpp"
#include "support/random.hpp"

namespace hearsay::guided {

/// An answer, with all that was known when it was asked.
struct Example {
  Comparison before;
  bool yes = false;
};

/// Weights that fit the usual tests can be far too sure of a rare one. The prior's chance therefore
/// stays under a ceiling, and the votes share some odds that no weight takes away.
struct Bounds {
  std::array<double, 2> ceilings{}, floors{};
};

class Learner {
 public:
  /// The judge's traits; the prior's ceilings and floors, each for a small side and for a group;
  /// and a weight for each feature.
  static constexpr std::size_t ceiling = trait_count, floor = ceiling + 2, first_weight = floor + 2;
  static constexpr std::size_t size = first_weight + feature_count;
  using Parameters = std::array<double, size>;

  /// `scored_candidates` says that only listed pairs may be asked, and that their scores differ.
  explicit Learner(bool scored_candidates = false);

  [[nodiscard]] const ErrorModel& judge() const { return judge_; }
  /// That the sides are one cluster, by the hints alone.
  [[nodiscard]] double prior_odds(const Comparison& comparison) const;
  /// The same, lower by so many standard deviations of what is unknown about the weights.
  [[nodiscard]] double cautious_odds(const Comparison& comparison, double deviations) const;

  void learn(std::span<const Example> examples);
  [[nodiscard]] const Parameters& parameters() const { return parameters_; }

 private:
  [[nodiscard]] double variance(const Comparison& comparison) const;
  void fit();

  Parameters guessed_, parameters_ = guessed_;
  std::vector<double> covariance_;
  ErrorModel judge_;
  Bounds bounds_;
  std::vector<Example> examples_;
  std::size_t unfitted_ = 0;
  Random random_{0, Purpose::hints};
};

}  // namespace hearsay::guided
