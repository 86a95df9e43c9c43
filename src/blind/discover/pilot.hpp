// The pilot: tracks random items until the clusters, their sizes and the noise are known.
#pragma once

#include "blind/discover/peel.hpp"

namespace hearsay::blind {

/// Discovers and assigns until blocks could take over, and splits clusters that are mixtures.
void pilot(Tracked& tracked, Peeler& peeler);

/// Discovers clusters among the unassigned items, for as long as that is worth trying.
void peel(Tracked& tracked, Peeler& peeler);

}  // namespace hearsay::blind
