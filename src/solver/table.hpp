// Clusters a fixed set of pairs that guide no search: a table, or a random sample of all pairs.
#pragma once

#include "core/run.hpp"

namespace hearsay {

/// Asks a random part of the list, refines, and then asks the pairs most in doubt, in turns.
std::size_t solve_table(const Run& run);

}  // namespace hearsay
