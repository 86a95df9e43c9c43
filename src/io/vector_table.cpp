// Vectors as pandas, databases and embedding services write them.
#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <memory>

#include "io/cells.hpp"
#include "io/lists.hpp"
#include "io/table.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

constexpr std::size_t telling_rows = 20;   // which show what each column holds
constexpr std::size_t least_numbered = 8;  // columns such as dim_0, which then are the whole vector

/// The list in a cell. A service's whole reply holds it as its "embedding".
std::vector<float> list_in(std::string_view cell) {
  constexpr std::string_view key = "\"embedding\":";
  if (const std::size_t at = cell.find(key); at != std::string_view::npos)
    cell = cell.substr(at + key.size(), cell.find(']', at) - at - key.size());
  return parse_numbers(cell);
}

/// The one column with the longest list, or else those that mostly hold numbers. A bad cell in them
/// is then reported by its line.
std::vector<std::size_t> vector_columns(const Sheet& sheet, std::span<const Cells> rows) {
  std::vector<std::size_t> numbers;
  std::vector<std::size_t> lists;
  std::size_t longest = 2;
  for (std::size_t c = 0; c < sheet.width(); ++c) {
    const bool is_index = c == 0 && (sheet.name_of(0).empty() || sheet.name_of(0) == "index");
    if ((sheet.fields() == 1 && c == sheet.column(0)) || is_index) continue;
    std::size_t length = 0;
    std::size_t numeric = 0;
    for (const Cells& row : rows) {
      const std::string_view cell = c < row.size() ? std::string_view(row[c]) : "";
      if (cell.starts_with('[') && cell.find(" ...") != std::string_view::npos)
        sheet.fail("NumPy has shortened this vector with '...'; save the vectors with numpy.save");
      length = std::max(length, list_in(cell).size());
      numeric += parse_number(cell) ? 1U : 0U;
    }
    if (length > longest) lists.clear();
    if (length >= longest) lists.push_back(c);
    longest = std::max(longest, length);
    if (2 * numeric >= rows.size()) numbers.push_back(c);
  }
  if (longest > numbers.size() && lists.size() > 1)
    sheet.fail(fmt::format("the columns {} and {} both hold vectors; keep one of them",
                           excerpt(sheet.name_of(lists[0])), excerpt(sheet.name_of(lists[1]))));
  if (longest > numbers.size() && !lists.empty()) return lists;
  std::vector<std::size_t> numbered = numbers;
  std::erase_if(numbered, [&](std::size_t c) {
    const std::string name = sheet.name_of(c);
    return name.empty() || std::isdigit(static_cast<unsigned char>(name.back())) == 0;
  });
  if (numbers.empty())
    sheet.fail(fmt::format("{} is not a number; give a .npy file, or rows of an id and numbers",
                           excerpt(sheet.cells().back())));
  return numbered.size() >= least_numbered ? numbered : numbers;
}

std::vector<float> vector_in(const Sheet& sheet, std::span<const std::size_t> columns) {
  std::vector<float> row;
  for (const std::size_t c : columns) {
    const std::string_view cell = c < sheet.cells().size() ? sheet.cells()[c] : "";
    if (const std::optional<double> number = parse_number(cell)) {
      row.push_back(static_cast<float>(*number));
    } else if (columns.size() > 1 || (row = list_in(cell)).empty()) {
      sheet.fail(fmt::format("{} is not a number, or a list of them; give each item a whole vector",
                             excerpt(cell)));
    }
  }
  return row;
}

}  // namespace

Vectors read_vector_table(const std::string& path, const Layout& layout, const Ids& ids) {
  Sheet sheet(path, Shape::items, layout, &ids);
  const auto values = std::make_shared<std::vector<float>>();
  const std::vector<Cells> first_rows = sheet.peek(telling_rows);
  std::vector<std::size_t> columns;
  std::vector<bool> seen(ids.size());
  std::size_t width = 0;
  std::size_t rows = 0;
  for (; sheet.next(); ++rows) {
    if (rows == 0) columns = vector_columns(sheet, first_rows);
    const std::vector<float> row = vector_in(sheet, columns);
    if (row.size() > most_dimensions)
      sheet.fail(fmt::format("this vector has more numbers than the limit of {}; reduce them",
                             most_dimensions));
    if (rows == 0) width = row.size();
    if (row.size() != width)
      sheet.fail(
          fmt::format("this vector has {} numbers and the first has {}; make them all with "
                      "one model",
                      row.size(), width));
    const std::optional<Item> item = sheet.fields() == 1 ? ids.find(sheet.id(0))
                                     : rows < ids.size() ? std::optional(u32(rows))
                                                         : std::nullopt;
    if (!item) continue;
    if (seen[*item])
      sheet.fail(fmt::format("{} has a vector already; give each item one", excerpt(sheet.id(0))));
    seen[*item] = true;
    values->resize(std::max(values->size(), (*item + 1) * width));
    std::ranges::copy(row, &(*values)[*item * width]);
  }
  const auto missing = std::find(seen.begin(), seen.end(), false);
  if (sheet.fields() == 0 && rows != ids.size())
    throw InputError(fmt::format(
        "{} has {} rows and no ids, but there are {} items; give one row for each, in their order",
        path, rows, ids.size()));
  if (missing != seen.end())
    throw InputError(fmt::format(
        "{} has no row for the item {}; give one for each, or pick the column of ids with {}", path,
        excerpt(ids.name(u32(missing - seen.begin()))), layout.option));
  return {[values, width](Item item, std::span<float> row) {
            std::copy_n(&(*values)[item * width], width, row.begin());
          },
          width,
          sheet.describe(fmt::format(
              "{} vectors of {} numbers, from column {} on; {} of no item skipped", ids.size(),
              width, excerpt(sheet.name_of(columns[0])), rows - ids.size()))};
}

}  // namespace hearsay
