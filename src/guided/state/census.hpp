// What the groups show of the oracle and the hints.
#pragma once

#include "guided/model/text_errors.hpp"
#include "guided/state/board.hpp"

namespace hearsay::guided {

struct Census {
  std::array<Tally, 2> said;  ///< by pairs across groups, and inside one
  Tally nearest_agrees;       ///< an item's nearest is in its group
  Tally partnered;            ///< of the items that the hints can see
  Tally rare;                 ///< members that were only just listed, against the single items
  double unseen = 0;          ///< the partners that no view of the records has seen at all
  double lengths = 0;  ///< of the records that `partnered` counts, if they are the only hints

  Census& operator+=(const Census& more);
  /// The chance that an item is alone only because the hints do not list its partner.
  [[nodiscard]] double unlisted_chance() const;
  /// The same for one item, which is more if its record says little or nothing.
  [[nodiscard]] double unlisted_chance(const Hints& hints, Node item) const;
  [[nodiscard]] double unlisted_items() const { return unlisted_chance() * rare.total; }
};

Census census_of(const Board& board);

Slips slips_in(const Board& board);

}  // namespace hearsay::guided
