// Makes the groups obey the certain answers. That comes after the oracle has had its say, since a
// certain answer shows that something is wrong, and only the other answers can show what.
#pragma once

#include "guided/select/agenda.hpp"

namespace hearsay::guided {

/// A certain yes that joined two whole groups, clearly against the hints and answers.
struct ForcedJoin {
  NodePair fact;
  std::vector<Node> doubted;  ///< the smaller group, and the answer's two items
};

/// The facts do not contradict each other.
std::vector<ForcedJoin> obey(Board& board, Survey& survey, Agenda& agenda,
                             std::span<const NodeAnswer> facts);

}  // namespace hearsay::guided
