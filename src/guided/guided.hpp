// The guided engine: clustering where a sparse graph of hints says which pairs are likely.
// docs/algorithms.md describes its model.
#pragma once

#include "core/found.hpp"

namespace hearsay::guided {

struct Solution {
  Found found = {};
  /// Every answer so far, if they show large clusters, for which the hints are useless or needless.
  /// No item has then been placed.
  std::optional<std::vector<AnsweredPair>> handed_over = {};
  bool hints_help = false;  ///< and so may find small clusters beside the large ones
};

Solution solve(const Run& run);

}  // namespace hearsay::guided
