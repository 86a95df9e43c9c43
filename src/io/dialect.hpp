// How a table is written: its separator, its header, and what stands above and below it.
#pragma once

#include "io/splitter.hpp"

namespace hearsay {

struct Dialect {
  Syntax syntax = {};
  Cells header = {};
  bool known_header = false;  ///< it was more than a guess from how its cells look
  Place top = {},
        start = {};  ///< of the first line that may have cells, and of the first row of data
  std::size_t end = SIZE_MAX;  ///< no row begins from here on
  std::size_t titles = 0,
              margins = 0;        ///< the lines above the header; and units, totals and footers
  std::size_t promised_rows = 0;  ///< by its first lines
  bool two_sided = false;         ///< they say that the two columns of ids are two sources
};

/// Depends on its arguments alone. Throws InputError if two readings fit. `known` are the items
/// that the ids must be among, if any.
Dialect dialect_of(const std::string& path, std::string_view text, Shape shape,
                   const Layout& layout, const Ids* known);

/// So many rows show what the columns of a table hold.
std::size_t profiled_rows(std::size_t width);

}  // namespace hearsay
