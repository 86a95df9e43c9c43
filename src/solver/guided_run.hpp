// Drives the guided engine: buys what it poses, heeds caps and stops, and words its doubts.
#pragma once

#include "core/found.hpp"

namespace hearsay {

struct GuidedRun {
  Found found = {};
  /// Every answer so far, if they show large clusters, for which the hints are useless or needless.
  /// No item has then been placed.
  std::optional<std::vector<AnsweredPair>> handed_over = {};
  bool hints_help = false;  ///< and so may find small clusters beside the large ones
};

GuidedRun run_guided(const Run& run);

}  // namespace hearsay
