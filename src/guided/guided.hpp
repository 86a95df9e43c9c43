// The guided engine: clustering where a sparse graph of hints says which pairs are likely.
// docs/algorithms.md describes its model.
#pragma once

#include "core/run.hpp"

namespace hearsay::guided {

struct Solution {
  std::size_t labels = 0;
  /// Labels below this are those of large clusters, which can be audited with fresh pairs.
  std::size_t large = 0;
  /// Every answer that the run had, if it has large clusters or goes blind.
  std::vector<AnsweredPair> answers = {};
  /// The answers show large clusters, for which the hints are useless or needless. No item has been
  /// placed.
  bool go_blind = false;
};

Solution solve(const Run& run);

}  // namespace hearsay::guided
