// Turns a guided run's groups into its outcome.
#pragma once

#include "guided/guided.hpp"
#include "guided/survey.hpp"

namespace hearsay::guided {

/// Places every item with its chance of being misplaced, and notes what more questions would buy.
Solution conclude(const Run& run, const Board& board, Survey& survey);

}  // namespace hearsay::guided
