// Places surveyed items by asking, round after round, what each one wishes to ask.
#pragma once

#include "assign/requests.hpp"

namespace hearsay {

/// Goes on until every item meets the goal or cannot be helped. Returns false if the budget or
/// the rounds ended it first. Labels are up to date with the answers either way.
bool settle(Survey& survey, Querier& querier, const Goal& goal, std::uint64_t seed);

}  // namespace hearsay
