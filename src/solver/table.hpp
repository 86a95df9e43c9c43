// The default algorithm, when only listed pairs may be asked: a table, or the user's blocking.
#pragma once

#include "core/run.hpp"

namespace hearsay {

/// Asks a random part of the list, refines, and then asks the pairs most in doubt, in turns.
std::size_t solve_table(const Run& run);

}  // namespace hearsay
