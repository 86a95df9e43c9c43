// Correlation clustering: the least number, or weight, of answers that the clusters contradict.
#pragma once

#include "refine/refine.hpp"

namespace hearsay::refine {

Refined fewest_disagreements(const RefineTask& task);

}  // namespace hearsay::refine
