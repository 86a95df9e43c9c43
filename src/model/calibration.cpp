#include "model/calibration.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Core>

#include "support/numbers.hpp"

namespace hearsay {
namespace {

constexpr int newton_steps = 25;
constexpr double longest_step = 2;  // keeps Newton's method from overshooting
/// Pulls the slopes toward 0, as a pair or so would. It keeps them finite if the scores never err.
constexpr std::array<double, 3> pulls{1e-3, 0.3, 0.03};

Eigen::Vector3d features(double x) { return {1, x, 2 * logistic(x) - 1}; }

}  // namespace

Calibration::Calibration(std::span<const Point> points) {
  const Eigen::Vector3d ridge(pulls.data());
  Eigen::Vector3d weights = Eigen::Vector3d::Zero();
  for (int step = 0; step < newton_steps; ++step) {
    Eigen::Vector3d slope = -ridge.cwiseProduct(weights);
    Eigen::Matrix3d curvature = ridge.asDiagonal();
    for (const auto& [x, same] : points) {
      const Eigen::Vector3d f = features(x);
      const double chance = logistic(weights[0] + weights[1] * f[1] + weights[2] * f[2]);
      slope += (same.yes - chance * same.total) * f;
      curvature += same.total * chance * (1 - chance) * f * f.transpose();
    }
    const Eigen::Vector3d move = curvature.llt().solve(slope);
    const double length = move.cwiseAbs().maxCoeff();
    weights += move / std::max(1.0, length / longest_step);
    if (length < 1e-3) break;
  }
  weights_ = {weights[0], weights[1], weights[2]};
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
