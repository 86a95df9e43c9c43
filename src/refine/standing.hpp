// In a network of people, some are liked by all and some by none, whatever their camp. Two rates
// take those for clusters. Here each item has a standing, which shifts the log-odds of its yeses.
#pragma once

#include "refine/refine.hpp"

namespace hearsay::refine {

/// Clusters again with standings, and takes that result if it explains the answers better.
bool allow_for_standing(const RefineTask& task, Refined& result);

}  // namespace hearsay::refine
