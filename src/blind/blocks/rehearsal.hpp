// What a vector block will take, found by simulation. The real oracle is asked nothing.
#pragma once

#include "blind/blocks/block.hpp"

namespace hearsay::blind {

struct Rehearsal {
  double per_item = 0;  ///< queries
  std::uint64_t rounds = 0;
};

Rehearsal rehearse(const Population& population, double goal_odds, Leftovers leftovers,
                   std::size_t block_size);

/// The highest odds, up to `goal_odds`, that every item can reach within `per_item` queries.
double affordable_odds(const Population& population, double goal_odds, double per_item,
                       std::size_t block_size);

}  // namespace hearsay::blind
