// Chooses the method for a run, and runs it.
#pragma once

#include "core/run.hpp"

namespace hearsay {

/// Returns a bound on the labels.
std::size_t run_engine(const Run& run);

}  // namespace hearsay
