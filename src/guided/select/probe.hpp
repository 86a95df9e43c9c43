// Whether there are clusters to find without the hints.
#pragma once

#include "guided/state/board.hpp"

namespace hearsay::guided {

/// Questions. A run whose user gave no hints would spend twenty times as many without them.
inline constexpr double longest_probe = 25'000;

/// Looks for a cluster that is large enough to meet by chance, with a small share of the questions
/// that the blind engine would take. `record` puts some pairs' answers on the board, and `rate` is
/// that of yeses to random pairs.
bool shows_large_clusters(const Run& run, const Board& board,
                          const std::function<void(std::span<const Pair>)>& record, double rate);

}  // namespace hearsay::guided
