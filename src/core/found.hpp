// What a method hands to the last stage, beside the labels and errors in the outcome.
#pragma once

#include "core/run.hpp"
#include "stats/noise_model.hpp"

namespace hearsay {

/// Items that are in none of the large clusters, and the answers among them by their places here.
struct SmallItems {
  std::vector<Item> items = {};
  std::vector<AnsweredPair> answers = {};
};

struct Found {
  std::size_t labels = 0;  ///< a bound on them
  double dispersion = 1;   ///< of the answers, as Dispersion has it, if the method did not model it

  /// For an audit by new questions: the labels below this may be tested, under this model.
  std::size_t auditable = 0;
  NoiseModel model = {};
  std::function<bool(Item, Item)> is_fresh = {};  ///< the pair is sure never to have been asked
  /// For an audit without new questions: the answers that local search had.
  std::vector<AnsweredPair> answers = {};
  SmallItems leftovers = {};  ///< if the context leaves them to the hints
};

}  // namespace hearsay
