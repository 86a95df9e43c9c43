// A list of edges alone may be a network, whose clusters are dense blocks with many edges between
// them. A pair that is not listed is then evidence too.
#pragma once

#include "core/found.hpp"

namespace hearsay::refine {

/// Cuts each large cluster of the outcome into its blocks, where a planted partition with
/// corrections for degree (Karrer and Newman, 2011) describes its edges more briefly.
void part_blocks(const Run& run, Found& found);

}  // namespace hearsay::refine
