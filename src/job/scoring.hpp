// Scores a result against a truth that may cover only some of the items.
#pragma once

#include "core/overlap.hpp"

namespace hearsay {

struct Scoring {
  Score score;  ///< of the items that have a true cluster
  std::uint64_t scored = 0, items = 0;
  /// The misplaced among all items, at 95%, if the scored ones were drawn at random.
  double low = 0, high = 0;
};

Scoring score_partly(std::vector<Overlap> cells);

}  // namespace hearsay
