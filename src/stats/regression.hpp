// Logistic regression on a few terms, under a Gaussian prior.
#pragma once

#include <array>
#include <numeric>
#include <span>

#include "stats/rates.hpp"

namespace hearsay {

/// Those beyond the ones that are fitted stay 0.
using Terms = std::array<double, 4>;

/// Some answers that have the same terms.
struct Observation {
  Terms terms{};
  Tally said;
};

/// Fits a weight for each of the `precisions`, which say how firmly it is held to its `guess`.
Terms regress(std::span<const Observation> observations, const Terms& guess,
              std::span<const double> precisions);

inline double log_odds_at(const Terms& weights, const Terms& terms) {
  return std::inner_product(weights.begin(), weights.end(), terms.begin(), 0.0);
}

}  // namespace hearsay
