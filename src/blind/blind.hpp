// The blind engine, for when nothing says which pairs are likely and any may be asked.
// docs/algorithms.md has it in the same words.
#pragma once

#include "blind/discover/peel.hpp"
#include "blind/tracked/tracked.hpp"
#include "core/found.hpp"

namespace hearsay::blind {

Found solve(const Run& run);

/// Asks nothing. Returns whether that already meets the error target for every item.
bool recall(Tracked& tracked);

/// Writes the tracked items' results, clusters the unassigned from the answers among them, and
/// says what could have been missed. It takes the answers away from `tracked`.
Found conclude(Tracked& tracked, const Peeler& peeler);

}  // namespace hearsay::blind
