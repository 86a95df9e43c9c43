// Chooses the method for a run, and runs it.
#pragma once

#include "core/found.hpp"

namespace hearsay {

/// Also notes in the outcome which method ran, and why.
Found run_method(const Run& run);

}  // namespace hearsay
