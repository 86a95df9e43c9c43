#include "model/calibration.hpp"

#include "graph/inverse.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

constexpr int newton_steps = 25;
constexpr double longest_step = 2;  // keeps Newton's method from overshooting
constexpr std::size_t terms = 3;
using Weights = std::array<double, terms>;
/// Pulls the slopes toward 0, as a pair or so would. It keeps them finite if the scores never err.
constexpr Weights pulls{1e-3, 0.3, 0.03};
constexpr std::size_t no_answer = u32(Answer::none);

Weights features_of(std::size_t grade) {
  const double x = log_odds_of(static_cast<Answer>(grade));
  return {1, x, 2 * logistic(x) - 1};
}

double log_odds_at(const Weights& weights, std::size_t grade) {
  return std::inner_product(weights.begin(), weights.end(), features_of(grade).begin(), 0.0);
}

Weights regress(const std::array<Tally, grades>& by_grade) {
  Weights weights{};
  for (int step = 0; step < newton_steps; ++step) {
    std::array<double, terms> slope{};
    std::array<double, terms * terms> curvature{};
    for (std::size_t i = 0; i < terms; ++i) {
      slope[i] = -pulls[i] * weights[i];
      curvature[i * terms + i] = pulls[i];
    }
    for (std::size_t grade = 0; grade < grades; ++grade) {
      const Tally same = grade == no_answer ? Tally() : by_grade[grade];
      const Weights f = features_of(grade);
      const double chance = logistic(log_odds_at(weights, grade));
      for (std::size_t i = 0; i < terms; ++i) {
        slope[i] += (same.yes - chance * same.total) * f[i];
        for (std::size_t j = 0; j <= i; ++j)
          curvature[i * terms + j] += same.total * chance * (1 - chance) * f[i] * f[j];
      }
    }
    const std::vector<double> inverse = inverse_of(curvature, terms);
    std::array<double, terms> move{};
    double length = 0;
    for (std::size_t i = 0; i < terms; ++i) {
      move[i] = std::inner_product(slope.begin(), slope.end(), &inverse[i * terms], 0.0);
      length = std::max(length, std::abs(move[i]));
    }
    for (std::size_t i = 0; i < terms; ++i)
      weights[i] += move[i] / std::max(1.0, length / longest_step);
    if (length < 1e-3) break;
  }
  return weights;
}

}  // namespace

ByGrade nats_by_grade(const std::array<Tally, grades>& same) {
  const Weights weights = regress(same);
  Tally all;
  for (std::size_t grade = 0; grade < grades; ++grade)
    all += grade == no_answer ? Tally() : same[grade];
  // No answer can be shown to say more than there are answers to test it.
  const double most = std::log(all.total + 2);
  ByGrade nats{};
  for (std::size_t grade = 0; grade < grades; ++grade) {
    if (grade != no_answer)
      nats[grade] = std::clamp(log_odds_at(weights, grade) - logit(all.rate()), -most, most);
  }
  return nats;
}

}  // namespace hearsay
