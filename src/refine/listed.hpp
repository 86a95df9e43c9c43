// Local search on a fixed list of pairs: a dense table, a signed network, or candidates that are a
// random sample of all pairs.
#pragma once

#include "core/found.hpp"

namespace hearsay::refine {

/// Asks a random part of the list, refines, and then asks the pairs most in doubt, in turns.
Found solve(const Run& run);

}  // namespace hearsay::refine
