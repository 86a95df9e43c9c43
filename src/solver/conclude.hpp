// Ends the default algorithm: from the tracked items to the outcome.
#pragma once

#include "discover/peel.hpp"

namespace hearsay {

/// Writes the tracked items' results, clusters the unassigned from the answers among them, and
/// says what could have been missed. Returns a bound on the labels.
std::size_t conclude(const Tracked& tracked, const Peeler& peeler);

/// Audits the outcome with pairs that neither the tracked items nor a block can have asked.
void audit(const Tracked& tracked);

}  // namespace hearsay
