#include "guided/model/match_model.hpp"

namespace hearsay::guided {
namespace {

constexpr std::size_t lanes = 16;
constexpr std::size_t row_length = chunks_in(feature_count, lanes) * lanes;

}  // namespace

MatchModel::MatchModel(std::span<const double> parameters, std::span<const double> covariance)
    : ceilings_{logistic(parameters[ceiling]), logistic(parameters[ceiling + 1])},
      floors_{std::exp(parameters[floor]), std::exp(parameters[floor + 1])},
      halved_covariance_(covariance.empty() ? 0 : feature_count * row_length) {
  std::ranges::copy(parameters.subspan(first_weight, feature_count), weights_.begin());
  for (std::size_t f = 0; f < covariance.size() / feature_count; ++f) {
    for (std::size_t g = 0; g <= f; ++g)
      halved_covariance_[f * row_length + g] =
          static_cast<float>(covariance[f * feature_count + g] / (g == f ? 2 : 1));
  }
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

double MatchModel::deviation(const Comparison& comparison) const {
  // The lower triangle, row by row. That vectorises, and many features are 0.
  std::array<float, row_length> sums{};
  for (std::size_t f = 0; f < comparison.used; ++f) {
    const float x = comparison.features[f];
    const float* row = &halved_covariance_[f * row_length];
    for (std::size_t first = 0; first <= f && x != 0; first += lanes) {
#pragma omp simd
      for (std::size_t g = first; g < first + lanes; ++g) sums[g] += row[g] * x;
    }
  }
  double variance = 0;
  for (std::size_t g = 0; g < comparison.used; ++g)
    variance += 2 * sums[g] * comparison.features[g];
  return std::sqrt(std::max(variance, 0.0));
}

}  // namespace hearsay::guided
