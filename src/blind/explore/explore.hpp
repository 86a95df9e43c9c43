// Clusters a sample without asking all its pairs. An ensemble of whole clusterings says what to ask
// next, so the first answers count for as much as the last.
#pragma once

#include "blind/explore/ensemble.hpp"
#include "blind/tracked/tracked.hpp"

namespace hearsay::blind {

/// Answers an item. A sample that needs more has small clusters or a poor oracle, and then all its
/// pairs cost little more, and are clustered far sooner.
inline constexpr double most_explored = 64;
/// Answers an item, beyond which an ensemble takes too long.
inline constexpr double most_per_item = 128;
/// Fewer rounds cannot find a group, test the items against it, and confirm them.
inline constexpr std::uint64_t least_exploring_rounds = 4;

struct Exploration {
  Estimate estimate;  ///< by the items' places in the sample
  enum End : std::uint8_t { settled, capped, too_hard } end = settled;
};

/// Before any answer all items are alike, so a few are put to many others. Returns what was said.
Tally ask_opening(Tracked& tracked, const Group& sample, Allowance allowance);

/// Asks until each item's doubts come to less than `risk`.
Exploration explore(Tracked& tracked, const Group& sample, Allowance allowance, double risk);

/// Asks nothing, and clusters the tracked items by every answer among them.
Estimate estimate_all(const Tracked& tracked);

}  // namespace hearsay::blind
