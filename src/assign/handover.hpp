// Between the survey and the blocks: what the blocks are told, and what they hand back.
#pragma once

#include "assign/grow.hpp"
#include "assign/tracked.hpp"

namespace hearsay {

/// The most doubt that a member of a pool may keep, which a tight budget makes use of.
inline constexpr double thrifty_member_risk = 2e-3;

/// Blocks know only two rates, and independent errors.
bool fits_blocks(const Survey& survey);

/// Makes final the members that have met the goal, and frees their answers.
void fix_members(Survey& survey, double risk);

/// Gives the slots from `first` on a label through one block. With many clusters that is far faster
/// than settling, which takes time in proportion to k for each round.
void search_as_block(const Run& run, Survey& survey, Slot first);

/// Places every item outside the survey, as surely as the budget allows.
Growth grow_from_survey(const Run& run, const Survey& survey, Leftovers leftovers);

/// Admits the items that the blocks could not place, with their answers.
void take_back(Survey& survey, const Growth& growth, double risk);

}  // namespace hearsay
