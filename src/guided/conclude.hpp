// Turns a guided run's groups into its outcome.
#pragma once

#include "core/found.hpp"
#include "guided/select/survey.hpp"

namespace hearsay::guided {

/// Places every item with its chance of being misplaced, and notes what more questions would buy.
Found conclude(const Run& run, const Board& board, Survey& survey);

}  // namespace hearsay::guided
