// Changes the groups: the moves that the answers have settled, and those that certain answers
// force.
#pragma once

#include "guided/select/agenda.hpp"

namespace hearsay::guided {

/// When a move is settled.
struct Patience {
  double single = INFINITY, group = INFINITY;  ///< asking first must be worth less than this
  double caution = INFINITY;  ///< the cautious odds above which the hints alone may join
  double doubt = 1;           ///< the most that a join may have
  std::size_t groups = 0;     ///< no join may leave fewer
};

/// Makes up to `passes` rounds of moves, with a survey after each.
void settle(Board& board, Agenda& agenda, Patience patience, int passes);

/// A certain yes that joined two whole groups, clearly against the hints and answers.
struct ForcedJoin {
  NodePair fact;
  std::vector<Node> doubted;  ///< the smaller group, and the answer's two items

  void keep(Archive& archive) { archive(fact, doubted); }
};

/// The facts do not contradict each other.
std::vector<ForcedJoin> obey(Board& board, Survey& survey, Agenda& agenda,
                             std::span<const NodeAnswer> facts);

}  // namespace hearsay::guided
