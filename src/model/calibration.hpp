// What a score says, learned from pairs whose truth is known or likely.
#pragma once

#include <array>
#include <span>

#include "model/rates.hpp"

namespace hearsay {

/// The log-odds of "same" as a smooth function of a score's own log-odds x: logistic regression on
/// x and on the score, so that it can be steeper or flatter in the middle than in the tails.
class Calibration {
 public:
  struct Point {
    float x = 0;
    Tally same;  ///< how many of the pairs at x are in one cluster
  };

  /// Takes scores at face value.
  Calibration() = default;
  explicit Calibration(std::span<const Point> points);

  double operator()(double x) const;

 private:
  std::array<double, 3> weights_{0, 1, 0};
};

using ByGrade = std::array<double, grades>;

/// The nats that each answer gives for "same", from how many pairs with it are in one cluster.
ByGrade nats_by_grade(const std::array<Tally, grades>& same);

}  // namespace hearsay
