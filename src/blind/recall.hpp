// Starts a run from what is known before it: a finished run to extend, or answers in hand.
#pragma once

#include "blind/tracked/tracked.hpp"

namespace hearsay::blind {

/// Asks nothing. Returns whether that already meets the error target for every item.
bool recall(Tracked& tracked);

}  // namespace hearsay::blind
