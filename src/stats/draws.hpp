// Draws from continuous distributions. Unlike those of <random>, they are the same in every
// standard library.
#pragma once

#include <cmath>
#include <numbers>

#include "support/random.hpp"

namespace hearsay {

/// By Marsaglia and Tsang's method, with Box and Muller's normal draws.
inline double draw_gamma(double shape, Random& random) {
  const double boost = shape < 1 ? std::pow(1 - random.uniform(), 1 / shape++) : 1;
  const double centre = shape - 1.0 / 3;
  while (true) {
    const double radius = std::sqrt(-2 * std::log(1 - random.uniform()));
    const double normal = radius * std::cos(2 * std::numbers::pi * random.uniform());
    const double cube = std::pow(1 + normal / std::sqrt(9 * centre), 3);
    if (cube > 0 &&
        std::log(1 - random.uniform()) < normal * normal / 2 + centre * (1 - cube + std::log(cube)))
      return boost * centre * cube;
  }
}

inline double draw_beta(double yes, double no, Random& random) {
  const double first = draw_gamma(yes, random);
  return first / (first + draw_gamma(no, random));
}

}  // namespace hearsay
