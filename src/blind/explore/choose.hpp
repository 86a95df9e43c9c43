// Chooses a round's questions about a sample, where its ensemble is most in doubt.
#pragma once

#include "blind/explore/ensemble.hpp"
#include "core/policy.hpp"

namespace hearsay::blind {

/// `closed` has an edge for each pair that may not be asked, and gets one for each question. None
/// is about an item whose doubts come to less than `risk`, and there are none once the mean does.
std::vector<Pair> choose_questions(const Ensemble& ensemble, BitGraph& closed, Allowance left,
                                   double risk, Random& random);

}  // namespace hearsay::blind
