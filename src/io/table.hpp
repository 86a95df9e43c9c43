// Tables of recorded answers, and signed networks.
#pragma once

#include "io/sheet.hpp"
#include "records/ids.hpp"
#include "refine/votes.hpp"

namespace hearsay {

enum class Zero { unsaid, no, neutral };

struct TableFormat {
  Layout layout = {};
  std::optional<double> threshold = {};  ///< scores from here up mean "yes"
  Zero zero = Zero::unsaid;              ///< what 0 means beside negative values
  bool weights = false;                  ///< whether they are wanted
  bool two_sources = false;              ///< an id in both columns is two items
  bool each_row = false;                 ///< keep repeated pairs apart
};

struct Poll {
  Ids voters;
  std::vector<refine::Vote> votes;
};

struct Table {
  /// Each pair once, with a < b, sorted. Its answer is the majority of its rows, and `none` on a
  /// tie. If some pairs have more votes to spare than others, the answers are graded by that.
  std::vector<AnsweredPair> pairs;
  /// Per pair, or none: the mean of its rows' scores, or the sum of their weights if those are
  /// wanted.
  std::vector<float> scores;
  Poll poll;                          ///< if its rows are yeses and noes, by voters whom it names
  std::vector<AnsweredPair> endless;  ///< the pairs whose cost is infinite
  std::string reading;                ///< how the file was understood
};

/// With `add_ids`, new ids join `ids` in order of appearance; otherwise they are an error.
Table read_table(const std::string& path, const TableFormat& format, Ids& ids, bool add_ids);
/// The same for a sheet of answers that is open.
Table read_table(Sheet& sheet, const TableFormat& format, Ids& ids, bool add_ids);

/// The number of an id that must be among the items.
Item known_item(const Sheet& sheet, const Ids& ids, std::string_view id, std::size_t line);

}  // namespace hearsay
