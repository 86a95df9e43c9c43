// Beside a few very large clusters there may be many small ones. The blind engine finds the first
// kind, and the hints then find the second among the items that are left.
#pragma once

#include "core/found.hpp"

namespace hearsay {

/// Places `found.leftovers` in the outcome. `earlier` are answers that the blind engine may not
/// hold. All ranks call it alike.
void solve_leftovers(const Run& run, Found& found, std::span<const AnsweredPair> earlier);

}  // namespace hearsay
