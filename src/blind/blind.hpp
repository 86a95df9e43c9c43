// The blind engine, for when nothing says which pairs are likely and any may be asked.
// docs/algorithms.md has it in the same words.
#pragma once

#include "model/found.hpp"

namespace hearsay {

Found solve_blind(const Run& run);

}  // namespace hearsay
