// What has been learned about which records match, by names, so that it holds for other lists too.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "support/archive.hpp"

namespace hearsay {

struct FittedModel {
  /// The layers of the network that scores a pair; see hints/scorer.hpp.
  std::map<std::string, std::vector<float>> scorer = {};
  /// The match model's weights, with their covariance row by row.
  std::vector<std::string> names = {};
  std::vector<double> weights = {}, covariance = {};
  /// The share of each kind of hints in a pair's similarity, if there were several.
  std::map<std::string, float> hint_shares = {};

  void keep(Archive& archive) { archive(scorer, names, weights, covariance, hint_shares); }
};

/// What lists have in common, as tests/prior/fit.py finds it.
const FittedModel& usual_model();

}  // namespace hearsay
