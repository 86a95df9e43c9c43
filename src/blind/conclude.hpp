// Ends the blind engine: from the tracked items to the outcome.
#pragma once

#include "discover/peel.hpp"
#include "model/found.hpp"

namespace hearsay {

/// Writes the tracked items' results, clusters the unassigned from the answers among them, and
/// says what could have been missed. It takes the answers away from `tracked`.
Found conclude(Tracked& tracked, const Peeler& peeler);

}  // namespace hearsay
