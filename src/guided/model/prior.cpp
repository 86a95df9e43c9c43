#include "guided/model/prior.hpp"

namespace hearsay::guided {
namespace {

/// The next list is taken to differ from a model's by this share of what any two lists do.
constexpr double drift_share = 0.05;

/// Of the match model's parameters that these hints give a meaning.
std::vector<std::string> parameter_names(const Hints& hints) {
  std::vector<std::string> names{"ceiling", "group_ceiling", "floor", "group_floor"};
  names.insert(names.end(), feature_names.begin(), feature_names.end());
  for (const std::string& aspect : hints.aspect_names()) {
    for (const std::string_view feature : aspect_feature_names)
      names.push_back(std::string(feature) + ':' + aspect);
  }
  return names;
}

/// Puts what the model says in the place of what was believed, and keeps a share of that doubt.
void adopt(const FittedModel& model, std::span<const std::string> names, double kept_share,
           Belief& belief) {
  std::vector<std::pair<std::size_t, std::size_t>> places;  // in the belief, and in the model
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (const auto found = std::ranges::find(model.names, names[i]); found != model.names.end())
      places.emplace_back(trait_count + i, u32(found - model.names.begin()));
  }
  const Belief before = belief;
  for (const auto& [i, named] : places) {
    belief.mean[i] = model.weights[named];
    for (std::size_t j = 0; j < Belief::size; ++j) belief.at(i, j) = belief.at(j, i) = 0;
  }
  for (const auto& [i, row] : places) {
    for (const auto& [j, column] : places)
      belief.at(i, j) =
          model.covariance[row * model.names.size() + column] + kept_share * before.at(i, j);
  }
}

}  // namespace

// A list's truth cannot show these, since they are about an oracle or its answers. They are the
// mean and spread of what runs fitted under several oracles. False yeses are guessed higher than
// that, since taking noise for duplicates is the costlier mistake.
Belief first_guesses(bool scored_candidates) {
  Belief prior;
  const auto guess = [&](std::size_t i, double mean, double deviation) {
    prior.mean[i] = mean;
    prior.at(i, i) = deviation * deviation;
  };
  // Without random pairs, yeses at every score may be noise or a flat prior, and the prior has more
  // weights with which to fit them. So the guess leans further toward noise, to 6% false yeses.
  // Without scores the prior is flat in truth, and this would take the duplicates for noise.
  guess(least_false, scored_candidates ? -2 : -3.3, 1.5);
  guess(alike_false, -1, 2.5);
  guess(alike_power, 2.95, 1.27);
  guess(miss, -1.24, 0.97);
  guess(miss_slope, -1.8, 2);
  guess(third_miss, 0.55, 1);
  guess(false_concentration, 3.09, 1.69);
  guess(miss_concentration, 2.87, 0.95);
  guess(own_concentration, 1.69, 1.5);
  guess(confusion, -4, 2);
  guess(trait_count + MatchModel::ceiling, 6.34, 1.37);
  guess(trait_count + MatchModel::ceiling + 1, 3, 0.5);
  guess(trait_count + MatchModel::floor, -7, 1);
  guess(trait_count + MatchModel::floor + 1, -3.5, 1);
  constexpr std::size_t weights = Belief::first_weight;
  for (std::size_t f = 0; f < feature_count; ++f) guess(weights + f, 0, 1);
  // These serve where the pairs have no scores, so that only the shape of their graph can speak.
  guess(weights + constant, -0.6, 3.4);
  guess(weights + best, 1.2, 1.1);
  guess(weights + stands_out, 0.35, 0.73);
  guess(weights + ranks, 0.3, 0.21);
  guess(weights + shared, 0.17, 1.66);
  guess(weights + votes, 1.43, 0.62);
  guess(weights + vote_share, 0, 0.55);
  guess(weights + density, 0.22, 0.46);
  guess(weights + small_size, -0.45, 1.24);
  guess(weights + large_size, -0.91, 0.77);
  guess(weights + share_by_size, 1.12, 0.59);
  guess(weights + lean, 0.5, 0.2);
  guess(weights + loose_ends, 0, 2);
  guess(weights + unhinted, 0.7, 0.4);
  guess(weights + by_centre, 0.36, 1.21);
  guess(weights + centre_share, 0, 0.49);
  guess(weights + centre_size, 0, 0.73);
  guess(weights + identical, 0, 4);  // copies on most lists, and namesakes on some
  // A cheaper oracle is of some use, until its expert shows how much.
  guess(weights + first_joined, 0.5, 0.7);
  guess(weights + first_yes, 1, 1.5);
  guess(weights + first_no, -0.7, 1);
  // Nothing is known of an aspect, beyond its part in the score.
  for (std::size_t at = weights + first_aspect; at < Belief::size; at += per_aspect) {
    guess(at + agrees, 0, 1.5);
    guess(at + equal, 0, 0.7);
    guess(at + missing, 0, 0.7);
  }
  return prior;
}

Belief prior_for(const Hints& hints, const FittedModel& model) {
  const std::vector<std::string> names = parameter_names(hints);
  Belief prior = first_guesses(hints.closed() && hints.scored());
  if (hints.scored()) adopt(usual_model(), names, 0, prior);
  if (&model != &usual_model()) adopt(model, names, drift_share, prior);
  return prior;
}

FittedModel with_weights(FittedModel model, const Belief& belief, const Hints& hints) {
  model.names = parameter_names(hints);
  model.hint_shares = hints.shares();
  model.weights.clear();
  model.covariance.clear();
  const std::size_t end = trait_count + model.names.size();
  for (std::size_t i = trait_count; i < end; ++i) {
    model.weights.push_back(belief.mean[i]);
    for (std::size_t j = trait_count; j < end; ++j) model.covariance.push_back(belief.at(i, j));
  }
  return model;
}

}  // namespace hearsay::guided
