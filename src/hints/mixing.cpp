#include "hints/mixing.hpp"

#include <algorithm>
#include <numeric>

#include "graph/inverse.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

// The log-odds of a yes rise by about this much from unlike pairs to equal ones, on real records.
constexpr double usual_slope = 6;
constexpr double slope_deviation = 2;
/// Of the usual slope. A kind that seems useless still breaks ties, and can prove itself later.
constexpr double least_share = 0.04;
constexpr int newton_steps = 8;  // from a slope of 0, it settles in five

}  // namespace

ByKind mixing_weights(std::span<const AskedPair> pairs, std::span<const float> guessed) {
  const std::size_t kinds = guessed.size();
  const std::size_t size = kinds + 1;  // the last one is the constant
  const double precision = 1 / (slope_deviation * slope_deviation);
  std::vector<double> slopes(size);
  for (int step = 0; step < newton_steps; ++step) {
    std::vector<double> gradient(size);
    std::vector<double> information(size * size);
    for (std::size_t i = 0; i < size; ++i) {
      const double guess = i < kinds ? usual_slope * guessed[i] : -usual_slope / 2;
      gradient[i] = (guess - slopes[i]) * precision;
      information[i * size + i] = precision;
    }
    std::vector<double> x(size, 1);
    for (const AskedPair& pair : pairs) {
      std::copy_n(pair.similarities.begin(), kinds, x.begin());
      const double chance = logistic(std::inner_product(x.begin(), x.end(), slopes.begin(), 0.0));
      for (std::size_t i = 0; i < size; ++i) {
        gradient[i] += ((pair.yes ? 1 : 0) - chance) * x[i];
        for (std::size_t j = 0; j <= i; ++j)
          information[i * size + j] += chance * (1 - chance) * x[i] * x[j];
      }
    }
    const std::vector<double> covariance = inverse_of(information, size);
    for (std::size_t i = 0; i < size; ++i)
      slopes[i] += std::inner_product(gradient.begin(), gradient.end(), &covariance[i * size], 0.0);
  }
  slopes.pop_back();
  for (double& slope : slopes) slope = std::max(slope, least_share * usual_slope);
  const double sum = std::accumulate(slopes.begin(), slopes.end(), 0.0);
  ByKind weights{};
  std::ranges::transform(slopes, weights.begin(),
                         [&](double slope) { return static_cast<float>(slope / sum); });
  return weights;
}

}  // namespace hearsay
