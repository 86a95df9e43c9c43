// Where an oracle's scores begin to mean "the same".
#pragma once

#include "core/scale.hpp"
#include "guided/state/board.hpp"
#include "support/random.hpp"

namespace hearsay::guided {

/// Up to `count` hints, from the likeliest to the least likely in equal shares. Some may be drawn
/// twice.
std::vector<NodePair> hints_of_all_chances(const Hints& hints, std::size_t count, Random& random);

/// From answers that have not been shifted.
Centring centring_for(const Hints& hints, std::span<const AnsweredPair> answers);

}  // namespace hearsay::guided
