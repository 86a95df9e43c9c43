// Tables of recorded answers, and signed networks.
#pragma once

#include "io/ids.hpp"
#include "io/sheet.hpp"

namespace hearsay {

enum class Zero { unsaid, no, neutral };

struct TableFormat {
  Layout layout = {};
  std::optional<double> threshold = {};  ///< scores from here up mean "yes"
  Zero zero = Zero::unsaid;              ///< what 0 means beside negative values
};

struct Table {
  /// Each pair once, with a < b, sorted. Its answer is the majority of its rows; `none` on a tie.
  std::vector<AnsweredPair> pairs;
  Reading reading;
};

/// With `add_ids`, new ids join `ids` in order of appearance; otherwise they are an error.
Table read_table(const std::string& path, const TableFormat& format, Ids& ids, bool add_ids);

/// The number of an id that must be among the items.
Item known_item(const Sheet& sheet, const Ids& ids, std::string_view id, std::size_t line);

/// Warns if some ids differ only in how a number is written.
void check_spelling(Sheet& sheet, const Ids& ids);

}  // namespace hearsay
