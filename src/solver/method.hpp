// Chooses the method for a run, and runs it.
#pragma once

#include "core/found.hpp"

namespace hearsay {

/// Also notes in the outcome which method ran, and why.
Found run_method(const Run& run);

struct GuidedRun {
  Found found = {};
  /// Every answer so far, if they show large clusters, for which the hints are useless or needless.
  /// No item has then been placed.
  std::optional<std::vector<AnsweredPair>> handed_over = {};
  bool hints_help = false;  ///< and so may find small clusters beside the large ones
};

GuidedRun run_guided(const Run& run);

/// Places `found.leftovers` in the outcome. `earlier` are answers that the blind engine may not
/// hold. All ranks call it alike.
void solve_leftovers(const Run& run, Found& found, std::span<const AnsweredPair> earlier);

}  // namespace hearsay
