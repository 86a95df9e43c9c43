// What is believed of the two models' parameters, before any answer and after.
#pragma once

#include "guided/model/error_model.hpp"
#include "guided/model/match_model.hpp"
#include "hints/hints.hpp"

namespace hearsay::guided {

/// A Gaussian over the error model's parameters, and then the match model's.
struct Belief {
  static constexpr std::size_t size = trait_count + MatchModel::size;
  static constexpr std::size_t first_weight = trait_count + MatchModel::first_weight;
  using Parameters = std::array<double, size>;

  Parameters mean{};
  std::vector<double> covariance = std::vector<double>(size * size);

  [[nodiscard]] double at(std::size_t i, std::size_t j) const { return covariance[i * size + j]; }
  double& at(std::size_t i, std::size_t j) { return covariance[i * size + j]; }
};

/// Before anything was fitted. `scored_candidates` says that only listed pairs may be asked, and
/// that their scores differ.
Belief first_guesses(bool scored_candidates = false);

/// What the model does not name takes the usual prior.
Belief prior_for(const Hints& hints, const FittedModel& model = usual_model());

/// The model with the match model's weights, and the shares of the hints, as they now stand.
FittedModel with_weights(FittedModel model, const Belief& belief, const Hints& hints);

}  // namespace hearsay::guided
