// Assigns tracked items by asking, round after round, what each one requests.
#pragma once

#include "blind/model/requests.hpp"
#include "blind/tracked/tracked.hpp"

namespace hearsay::blind {

/// The error probability of the representatives that all other items will trust; and the most that
/// one may keep, which a tight budget makes use of.
inline constexpr double member_risk = 1e-4, most_member_risk = 2e-3;
/// Being sampled for discovery is no final verdict, so an item is set aside for it at this error.
inline constexpr double unassigned_risk = 0.05;

/// Goes on until every admitted item meets the goal or cannot be helped, in at most `rounds`.
/// With `everyone`, those that had met it are weighed again. Returns false if a cap came first;
/// labels are up to date with the answers either way.
bool assign(Tracked& tracked, Goal goal, std::uint64_t rounds, bool everyone = false);

/// Makes the admitted items fit to represent their clusters, as the policy allows.
bool assign_members(Tracked& tracked, double none_risk = unassigned_risk);

}  // namespace hearsay::blind
