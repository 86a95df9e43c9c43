// Puts the columns of two lists of records side by side.
#pragma once

#include "records/table.hpp"

namespace hearsay {

/// Enough rows to show what a column holds.
inline constexpr std::size_t sampled_rows = 2000;

struct ColumnSample {
  std::string name;
  std::vector<std::string> cells;
  std::size_t text_rank = no_column;  ///< its place among the list's columns that --text names
};

/// One of the two may be `no_column`.
struct ColumnPair {
  std::size_t left = no_column, right = no_column;
  bool by_place = false;  ///< nothing else spoke for it
};

/// Pairs the columns by name; then those of --text in their order; then those that hold much the
/// same; and then, if the lists are equally wide, the others in their order. The left list's
/// columns come first, as they stand.
std::vector<ColumnPair> line_up(std::span<const ColumnSample> left,
                                std::span<const ColumnSample> right);

}  // namespace hearsay
