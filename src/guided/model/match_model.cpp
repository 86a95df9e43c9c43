#include "guided/model/match_model.hpp"

namespace hearsay::guided {

MatchModel::MatchModel(std::span<const double> parameters, std::vector<double> covariance)
    : ceilings_{logistic(parameters[ceiling]), logistic(parameters[ceiling + 1])},
      floors_{std::exp(parameters[floor]), std::exp(parameters[floor + 1])},
      covariance_(std::move(covariance)) {
  std::ranges::copy(parameters.subspan(first_weight, feature_count), weights_.begin());
}

double MatchModel::log_odds(const Comparison& comparison) const {
  constexpr double widest = 30;                   // keeps the odds finite
  std::array<double, 4> sums{comparison.offset};  // several, so that no term waits for the last
#pragma GCC unroll 32
  for (std::size_t f = 0; f < first_aspect; ++f)
    sums[f % sums.size()] += weights_[f] * comparison.features[f];
  for (std::size_t f = first_aspect; f < comparison.used; ++f)
    sums[0] += weights_[f] * comparison.features[f];
  return std::clamp((sums[0] + sums[1]) + (sums[2] + sums[3]), -widest, widest);
}

double MatchModel::cautious_odds(const Comparison& comparison, double deviations) const {
  double variance = 0;
  for (std::size_t f = 0; f < comparison.used; ++f) {
    const double* row = &covariance_[f * feature_count];
    double part = row[f] * comparison.features[f] / 2;
    for (std::size_t g = 0; g < f; ++g) part += row[g] * comparison.features[g];
    variance += 2 * part * comparison.features[f];
  }
  return bounded(log_odds(comparison) - deviations * std::sqrt(std::max(variance, 0.0)),
                 comparison);
}

}  // namespace hearsay::guided
