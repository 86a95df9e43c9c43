// Makes the groups obey the certain answers. That comes after the oracle has had its say, since a
// certain answer shows that something is wrong, and only the other answers can show what.
#pragma once

#include "guided/select/agenda.hpp"

namespace hearsay::guided {

/// A certain yes that joined two whole groups, clearly against the hints and answers.
struct ForcedJoin {
  Pair fact;
  std::vector<Item> smaller;
};

/// The facts do not contradict each other.
std::vector<ForcedJoin> obey(Board& board, Survey& survey, Agenda& agenda,
                             std::span<const AnsweredPair> facts);

/// Lowers those groups' confidences in the outcome, and warns.
void doubt_forced(const Run& run, const Order& order, std::span<const ForcedJoin> joins);

}  // namespace hearsay::guided
