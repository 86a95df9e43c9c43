#include "guided/model/learner.hpp"

namespace hearsay::guided {

// These are the mean and spread of the values that were fitted on real and made-up lists under
// several oracles. False yeses are guessed higher and matches rarer than that, since taking noise
// for duplicates is the costlier mistake.
Prior usual_prior(bool scored_candidates) {
  Prior prior;
  prior.errors[least_false] = {-3.3, 1.5};
  prior.errors[alike_false] = {-1, 2.5};
  prior.errors[alike_power] = {2.95, 1.27};
  prior.errors[miss] = {-1.24, 0.97};
  prior.errors[miss_slope] = {-1.8, 2};
  prior.errors[third_miss] = {0.55, 1};
  prior.errors[false_concentration] = {3.09, 1.69};
  prior.errors[miss_concentration] = {2.87, 0.95};
  prior.errors[own_concentration] = {1.69, 1.5};
  prior.errors[confusion] = {-4, 2};
  prior.match[MatchModel::ceiling] = {6.34, 1.37};
  prior.match[MatchModel::ceiling + 1] = {3, 0.5};
  prior.match[MatchModel::floor] = {-7, 1};
  prior.match[MatchModel::floor + 1] = {-3.5, 1};
  const std::span weights = std::span(prior.match).subspan(MatchModel::first_weight);
  weights[constant] = {-0.6, 3.4};
  weights[best] = {1.2, 1.1};
  weights[best_above] = {-0.27, 0.5};
  weights[near_exact] = {0.79, 1.25};
  weights[behind] = {0.1, 0.13};
  weights[lead] = {0.27, 0.5};
  weights[stands_out] = {0.35, 0.73};
  weights[ranks] = {0.3, 0.21};
  weights[shared] = {0.17, 1.66};
  weights[votes] = {1.43, 0.62};
  weights[vote_share] = {0, 0.55};
  weights[leaving] = {-0.05, 0.83};
  weights[density] = {0.22, 0.46};
  weights[mean_gap] = {0.24, 0.27};
  weights[small_size] = {-0.45, 1.24};
  weights[large_size] = {-0.91, 0.77};
  weights[small_is_group] = {-0.17, 0.94};
  weights[large_is_group] = {-0.19, 1.18};
  weights[best_by_size] = {0.12, 0.31};
  weights[share_by_size] = {1.12, 0.59};
  weights[lean] = {0.5, 0.2};
  weights[loose_ends] = {0, 2};
  weights[unhinted] = {0.7, 0.4};
  weights[by_centre] = {0.36, 1.21};
  weights[centre_share] = {0, 0.49};
  weights[centre_size] = {0, 0.73};
  // Nothing is known of an aspect, beyond its part in the similarity.
  for (std::size_t at = first_aspect; at < feature_count; at += per_aspect) {
    weights[at + agrees] = {0, 1};
    weights[at + equal] = {0, 0.5};
    weights[at + missing] = {0, 1};
  }
  // Without random pairs, yeses at every score may be noise or a flat prior, and the prior has more
  // weights with which to fit them. So the guess leans further toward noise, to 6% false yeses.
  // Without scores the prior is flat in truth, and this would take the duplicates for noise.
  if (scored_candidates) prior.errors[least_false].mean = -2;
  return prior;
}

}  // namespace hearsay::guided
