// Growth: places all items outside the survey, block by block, on every thread and rank.
#pragma once

#include "assign/vector_block.hpp"

namespace hearsay {

struct Growth {
  BlockReport report;         ///< of all blocks, in their order
  std::vector<double> sizes;  ///< the items that joined each cluster
  bool stopped = false;
};

/// Writes this rank's whole share of the outcome; the items in `surveyed` stay alone.
/// Each block gets its share of `budget`.
Growth grow(const Run& run, const Schedule& schedule, std::span<const Item> surveyed,
            std::uint64_t budget);

/// Queries per item that the schedule takes on a simulated block. Asks the real oracle nothing.
double rehearse(const Population& population, double goal_odds, Leftovers leftovers,
                std::size_t block_size);

/// The highest odds, up to `goal_odds`, that every item can reach within `per_item` queries.
double affordable_odds(const Population& population, double goal_odds, double per_item,
                       std::size_t block_size);

}  // namespace hearsay
