// The rows of a table of answers, with numbers for their ids.
#pragma once

#include "hearsay/result.hpp"
#include "io/values.hpp"

namespace hearsay {

struct Row {
  Item a, b;
  float value;
};

struct TableRows {
  Column<Row> by_line;                ///< with gaps
  std::vector<std::span<Row>> parts;  ///< all rows, in the file's order

  [[nodiscard]] std::size_t size() const {
    std::size_t count = 0;
    for (const std::span<const Row> part : parts) count += part.size();
    return count;
  }
};

/// Reads in parallel. With `add_ids`, new ids join `ids` in order of appearance.
TableRows read_rows(Sheet& sheet, const TableFormat& format, Values& values, Ids& ids,
                    bool add_ids);

}  // namespace hearsay
