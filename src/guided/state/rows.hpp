// What a table's rows say about two sides. No answer can test them, so they count at face value.
// A matcher that confuses one pair of two entities confuses the others too, so the rows between two
// sides are averaged. A missing row counts against them as far as the table had room for it.
#pragma once

#include "hints/hints.hpp"

namespace hearsay::guided {

/// What adds up over a side's items.
struct Bulk {
  double items = 0;
  double spare = 0;   ///< the rows that they could have had in place of poor ones, or of none
  double firsts = 0;  ///< the items of the first source, if the table has two

  void add(const Bulk& more, double times = 1) {
    items += times * more.items;
    spare += times * more.spare;
    firsts += times * more.firsts;
  }
};

/// The rows between two sides.
struct Between {
  double rows = 0, chances = 0;
  double share = 1;  ///< of the chances in all rows that leave the smaller side
};

class Rows {
 public:
  /// Reads from the table's shape what a missing row means.
  explicit Rows(const Hints& hints);

  [[nodiscard]] const Bulk& bulk(Node item) const { return bulks_[item]; }
  /// That the sides are one cluster.
  [[nodiscard]] double log_odds(const Bulk& one, const Bulk& other, const Between& between) const;

 private:
  void sample_triangles(const Hints& hints);
  void find_sources(const Hints& hints);

  std::vector<Bulk> bulks_;
  double closure_ = 0;    ///< how often two matches of an item have a row of their own
  double unlimited_ = 0;  ///< from 0, for lists of a set length, to 1 for lists of any
  double flawless_ = 0;   ///< the nats by which those rows are matches more often than is usual
  /// If every row joins two sources: the share of the matches that have no rival at either end.
  std::optional<double> exclusive_;
};

}  // namespace hearsay::guided
