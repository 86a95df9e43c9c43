// The log-odds that a likely pair is one cluster, on a list about which nothing has been asked.
#pragma once

#include "hints/pair_features.hpp"

namespace hearsay {

/// A network of one layer of rectified units. A model gives, for each feature and for "constant",
/// its weight in each unit and then in the result; and under "output", the units' weights in that.
class Scorer {
 public:
  static constexpr std::size_t units = 23;  ///< with the result, they fill whole vector registers

  /// What the model does not name has the weight 0.
  explicit Scorer(const FittedModel& model);

  [[nodiscard]] float operator()(const PairFeatures::Values& features) const;

 private:
  using Row = std::array<float, units + 1>;

  std::array<Row, PairFeatures::count> rows_{};
  Row constant_{}, output_{};
};

}  // namespace hearsay
