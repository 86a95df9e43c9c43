// Ends the blind engine: from the tracked items to the outcome.
#pragma once

#include "blind/discover/peel.hpp"
#include "core/found.hpp"

namespace hearsay::blind {

/// Writes the tracked items' results, clusters the unassigned from the answers among them, and
/// says what could have been missed. It takes the answers away from `tracked`.
Found conclude(Tracked& tracked, const Peeler& peeler);

}  // namespace hearsay::blind
