// The blind engine, for when nothing says which pairs are likely and any may be asked.
// docs/algorithms.md has it in the same words.
#pragma once

#include "core/found.hpp"

namespace hearsay::blind {

Found solve(const Run& run);

}  // namespace hearsay::blind
