// Carries out the joins and splits that are settled.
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

}  // namespace hearsay::guided
