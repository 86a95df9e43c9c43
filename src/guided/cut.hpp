// Finds where a group is likeliest to be two clusters.
#pragma once

#include "guided/board.hpp"

namespace hearsay::guided {

/// The smaller side of the weakest cut that leaves at least two members on each, sorted. The group
/// has at least four.
std::vector<Item> weakest_part(const Board& board, Cluster group);

}  // namespace hearsay::guided
