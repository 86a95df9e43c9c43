// The rows of a table of answers. What its numbers mean is known only when all have been read.
#pragma once

#include <algorithm>
#include <cmath>

#include "hearsay/result.hpp"
#include "io/table.hpp"

namespace hearsay {

/// Turns distances round, onto a scale from 0 to 1. Those within it keep their differences.
inline float similarity_of(double distance, double least, double most) {
  const double farthest = std::max(1.0, most);
  return static_cast<float>((farthest - distance) / (farthest - std::min(0.0, least)));
}

/// A row's value where its cost is infinite. No finite one is read as so large.
inline constexpr float endless_cost = 1e35F;

/// Throws InputError about that cell of the current row.
[[noreturn]] void refuse_answer(const Sheet& sheet, std::size_t column);

class Values {
 public:
  Values(Sheet& sheet, const TableFormat& format) : sheet_(sheet), format_(format) {}

  /// The current row's value. Words are infinite, and no answer is not a number.
  float read() {
    const std::string_view cell = sheet_.fields() == 3 ? sheet_[2] : "";
    if (cell.size() != 1 || (cell[0] | 1) != '1' || format_.threshold)
      return sheet_.fields() == 2 ? INFINITY : read(sheet_.column(2));
    const int one = cell[0] - '0';  // as often as not, so nothing branches on it
    ones_ += static_cast<std::size_t>(one);
    zeros_ += static_cast<std::size_t>(1 - one);
    return static_cast<float>(one);
  }
  /// The same from another column.
  float read(std::size_t column);
  /// Takes in the counts of a part that follows all rows read so far.
  void add(const Values& later);
  /// After the last row. Throws if the values can be read in two ways.
  void settle();
  /// 1 for "yes", -1 for "no", and 0 for neither.
  [[nodiscard]] int vote(float value) const {
    const int no = int{value <= no_to_} & (int{value >= no_from_} | int{std::isinf(value)});
    return int{value >= yes_from_} - no;
  }
  /// Whether the numbers are scores, rather than answers or ratings.
  [[nodiscard]] bool are_scores() const { return scores_; }
  /// Whether the rows hold distances, which must be turned by `similarity` before any other use.
  [[nodiscard]] bool are_distances() const { return distances_ && !format_.threshold; }
  [[nodiscard]] float similarity(float value) const {
    return std::isfinite(value) ? similarity_of(value, least_, most_) : value;
  }
  /// What a row adds to its pair's weight.
  [[nodiscard]] float weight(float value) const;
  [[nodiscard]] std::string describe() const;

 private:
  Sheet& sheet_;
  const TableFormat& format_;
  std::size_t blanks_ = 0, words_ = 0, zeros_ = 0, ones_ = 0, negatives_ = 0, others_ = 0,
              fractions_ = 0;
  double least_ = 0, most_ = 0;
  std::size_t other_line_ = 0;  ///< of the first positive value that is not 1
  double other_ = 0;
  bool distances_ = sheet_.holds_distances(), scores_ = false;
  float yes_from_ = 0, no_from_ = 0, no_to_ = 0;
};

struct Row {
  Item a, b;
  float value;
};

struct TableRows {
  Column<Row> by_line;                     ///< with gaps
  std::vector<std::uint32_t> voters = {};  ///< by row, if it names them
  std::vector<std::span<Row>> parts = {};  ///< all rows, in the file's order

  [[nodiscard]] std::size_t size() const {
    std::size_t count = 0;
    for (const std::span<const Row> part : parts) count += part.size();
    return count;
  }
};

/// Reads in parallel. With `add_ids`, new ids join `ids` in order of appearance.
TableRows read_rows(Sheet& sheet, const TableFormat& format, Values& values, Ids& ids,
                    bool add_ids);
/// The same for a sheet that has voters, with a row for each vote.
TableRows read_votes(Sheet& sheet, Values& values, Ids& ids, bool add_ids, Ids& voters);

}  // namespace hearsay
