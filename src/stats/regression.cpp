#include "stats/regression.hpp"

#include "stats/inverse.hpp"
#include "support/numbers.hpp"

namespace hearsay {

// Newton's method, from weights of 0.
Terms regress(std::span<const Observation> observations, const Terms& guess,
              std::span<const double> precisions) {
  constexpr int most_steps = 25;  // it usually settles in five
  // A longer step could overshoot, and a shorter one changes no chance by much.
  constexpr double longest_step = 2, last_step = 1e-3;
  const std::size_t size = precisions.size();
  Terms weights{};
  for (int step = 0; step < most_steps; ++step) {
    Terms slope{};
    std::vector<double> curvature(size * size);
    for (std::size_t i = 0; i < size; ++i) {
      slope[i] = precisions[i] * (guess[i] - weights[i]);
      curvature[i * size + i] = precisions[i];
    }
    for (const auto& [terms, said] : observations) {
      const double chance = logistic(log_odds_at(weights, terms));
      for (std::size_t i = 0; i < size; ++i) {
        slope[i] += (said.yes - chance * said.total) * terms[i];
        for (std::size_t j = 0; j <= i; ++j)
          curvature[i * size + j] += said.total * chance * (1 - chance) * terms[i] * terms[j];
      }
    }
    const std::vector<double> inverse = inverse_of(curvature, size);
    Terms move{};
    double length = 0;
    for (std::size_t i = 0; i < size; ++i) {
      move[i] = std::inner_product(slope.data(), slope.data() + size, &inverse[i * size], 0.0);
      length = std::max(length, std::abs(move[i]));
    }
    for (std::size_t i = 0; i < size; ++i)
      weights[i] += move[i] / std::max(1.0, length / longest_step);
    if (length < last_step) break;
  }
  return weights;
}

}  // namespace hearsay
