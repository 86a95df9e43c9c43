// Workbooks (xlsx), through libzip, pugixml and libxlsxwriter.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <unordered_map>
#include <vector>

#include "io/file.hpp"

namespace hearsay {

/// A cell that is no text: a number, which its format may show as a date, or a truth value.
struct TypedCell {
  double value = 0;
  std::string format = {};
  bool is_truth = false;
};
/// Those of one column, by the text that stands for them.
using TypedCells = std::unordered_map<std::string, TypedCell>;

inline bool is_zip(std::string_view bytes) { return bytes.starts_with("PK\x03\x04"); }

/// The first visible sheet as CSV, with a line for each row. Dates become ISO's, numbers keep the
/// zeros that their format puts first, and a formula gives its last value. `typed` goes by column.
std::string read_workbook(const std::string& path, std::string_view bytes,
                          std::vector<TypedCells>& typed);

/// Of a sheet, with its header.
inline constexpr std::size_t most_sheet_rows = 1 << 20;

/// cell(row, column) gives the text of each, and what it stands for, if anything.
using CellSource =
    std::function<std::pair<std::string, std::optional<TypedCell>>(std::size_t, std::size_t)>;
void write_workbook(const Path& path, std::span<const std::string> header, std::size_t rows,
                    const CellSource& cell);

}  // namespace hearsay
