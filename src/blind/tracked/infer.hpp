// Places tracked items by the answers that are held already.
#pragma once

#include "blind/tracked/tracked.hpp"

namespace hearsay::blind {

/// Asks nothing, and draws what follows from the answers held. One counts once either of its items
/// is placed, so this spreads from the clusters.
void infer(Tracked& tracked);
/// One pass of that, over all items or those that represent no cluster. Returns how many became
/// representatives or ceased to be. With an order, it goes through only those slots.
std::size_t infer_once(Tracked& tracked, bool everyone, std::span<const Slot> order = {});

}  // namespace hearsay::blind
