// Checks a result against answers that had no part in it. Items are drawn at random, and each gets
// a sequential test: does its own cluster take it, and does another one refuse it?
#pragma once

#include "core/found.hpp"

namespace hearsay {

/// Asks fresh pairs, as far as the policy allows. Where none may be asked, some answers are held
/// out of a second solution, which they then test. If the result is contradicted, its error
/// probabilities are raised and a warning says so.
void audit(const Run& run, const Found& found);

}  // namespace hearsay
