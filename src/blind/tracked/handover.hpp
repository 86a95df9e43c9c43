// Between the tracked items and the blocks: what the blocks are told, and what they return.
#pragma once

#include "blind/tracked/tracked.hpp"

namespace hearsay::blind {

/// Unassigned items that are cheap to take back from the blocks, at hundreds of bytes each.
inline constexpr double returned_limit = 100'000;

/// The representatives that a cluster needs, so that few items run out of them.
std::size_t pool_wanted(const Tracked& tracked, double risk);

/// The unassigned items that the whole run would have, at the rate of the tracked ones.
double expected_unassigned(const Tracked& tracked);

/// Gives the slots from `first` on a label through one vector block, if the model allows and it
/// pays. That is far faster than assigning them one by one.
void search_as_block(Tracked& tracked, Slot first);

/// Assigns every unseen item in blocks, as surely as the caps allow, and tracks those that return.
void assign_in_blocks(Tracked& tracked);

}  // namespace hearsay::blind
