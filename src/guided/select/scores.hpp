// Where an oracle's scores begin to mean "the same".
#pragma once

#include "core/policy.hpp"
#include "core/scale.hpp"
#include "guided/state/board.hpp"
#include "support/random.hpp"

namespace hearsay::guided {

/// How many further pairs to ask for the cut of the scores that have been `heard`, once so many
/// have been `drawn` for it.
std::size_t scale_questions(const Policy& policy, std::span<const Answer> heard, std::size_t drawn);

/// `count` more hints, which go round from the least likely to the likeliest. Some may be drawn
/// twice.
std::vector<NodePair> hints_of_all_chances(const Hints& hints, std::size_t drawn, std::size_t count,
                                           Random& random);

/// From answers that have not been shifted.
Centring centring_for(const Hints& hints, std::span<const AnsweredPair> answers);

}  // namespace hearsay::guided
