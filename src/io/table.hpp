// Tables of recorded answers, and signed networks.
#pragma once

#include "io/ids.hpp"
#include "io/sheet.hpp"

namespace hearsay {

struct TableFormat {
  Layout layout = {};
  std::optional<double> threshold = {};  ///< scores from here up mean "yes"
  bool only_answers = false;  ///< the values are 1, 0, -1 or words, and an empty cell is a gap
};

struct Table {
  /// Each pair once, with a < b, sorted. Its answer is the majority of its rows; `none` on a tie.
  std::vector<AnsweredPair> pairs;
  std::string description;
};

/// With `add_ids`, new ids join `ids` in order of appearance; otherwise they are an error.
Table read_table(const std::string& path, const TableFormat& format, Ids& ids, bool add_ids);

/// The two id fields of a table or a list of pairs.
std::vector<Field> pair_fields();

/// The number of an id that must be among the items.
Item known_item(const Sheet& sheet, const Ids& ids, std::string_view id, std::size_t line);

}  // namespace hearsay
