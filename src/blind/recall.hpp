// Starts a run from what is known before it: a finished run to extend, or answers in hand.
#pragma once

#include "assign/tracked.hpp"

namespace hearsay {

/// Asks nothing. Returns whether that already meets the error target for every item.
bool recall(Tracked& tracked);

}  // namespace hearsay
