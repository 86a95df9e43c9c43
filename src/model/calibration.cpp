#include "model/calibration.hpp"

#include "graph/inverse.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

constexpr int newton_steps = 25;
constexpr double longest_step = 2;  // keeps Newton's method from overshooting
/// Pulls the slopes toward 0, as a pair or so would. It keeps them finite if the scores never err.
constexpr std::array<double, 3> pulls{1e-3, 0.3, 0.03};

std::array<double, 3> features(double x) { return {1, x, 2 * logistic(x) - 1}; }

}  // namespace

Calibration::Calibration(std::span<const Point> points) {
  constexpr std::size_t size = 3;
  weights_ = {};
  for (int step = 0; step < newton_steps; ++step) {
    std::array<double, size> slope{};
    std::array<double, size * size> curvature{};
    for (std::size_t i = 0; i < size; ++i) {
      slope[i] = -pulls[i] * weights_[i];
      curvature[i * size + i] = pulls[i];
    }
    for (const auto& [x, same] : points) {
      const std::array<double, size> f = features(x);
      const double chance = logistic((*this)(x));
      for (std::size_t i = 0; i < size; ++i) {
        slope[i] += (same.yes - chance * same.total) * f[i];
        for (std::size_t j = 0; j <= i; ++j)
          curvature[i * size + j] += same.total * chance * (1 - chance) * f[i] * f[j];
      }
    }
    const std::vector<double> inverse = inverse_of(curvature, size);
    std::array<double, size> move{};
    double length = 0;
    for (std::size_t i = 0; i < size; ++i) {
      move[i] = std::inner_product(slope.begin(), slope.end(), &inverse[i * size], 0.0);
      length = std::max(length, std::abs(move[i]));
    }
    for (std::size_t i = 0; i < size; ++i)
      weights_[i] += move[i] / std::max(1.0, length / longest_step);
    if (length < 1e-3) break;
  }
}

double Calibration::operator()(double x) const {
  return weights_[0] + weights_[1] * x + weights_[2] * (2 * logistic(x) - 1);
}

ByGrade nats_by_grade(const std::array<Tally, grades>& same) {
  std::vector<Calibration::Point> points;
  Tally all;
  for (std::size_t grade = 0; grade < grades; ++grade) {
    const auto answer = static_cast<Answer>(grade);
    if (answer == Answer::none || same[grade].total == 0) continue;
    points.push_back({log_odds_of(answer), same[grade]});
    all += same[grade];
  }
  const Calibration calibration(points);
  // No answer can be shown to say more than there are answers to test it.
  const double most = std::log(all.total + 2);
  ByGrade nats{};
  for (std::size_t grade = 0; grade < grades; ++grade) {
    const auto answer = static_cast<Answer>(grade);
    if (answer != Answer::none)
      nats[grade] = std::clamp(calibration(log_odds_of(answer)) - logit(all.rate()), -most, most);
  }
  return nats;
}

}  // namespace hearsay
