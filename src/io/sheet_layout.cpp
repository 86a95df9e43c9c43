// Works out a sheet's separator, header and columns from its first rows.
#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "io/cells.hpp"
#include "io/sheet.hpp"

namespace hearsay {
namespace {

constexpr std::size_t glimpsed_rows = 60;
constexpr std::size_t max_titles = 8;

/// "Item A", "item_a" and "#ItemA" are one name.
std::string plain_name(std::string_view cell) {
  std::string name = lower(cell);
  std::erase_if(name,
                [](char c) { return c == ' ' || c == '_' || c == '-' || c == '#' || c == '?'; });
  return name;
}

bool announces(const Field& field, std::string_view cell) {
  return std::ranges::count(field.names, plain_name(cell)) > 0;
}

bool is_number(const std::string& cell) { return parse_number(cell).has_value(); }
bool is_value(const std::string& cell) { return is_number(cell) || parse_answer(cell); }

/// Excel's own first line, as in "sep=;". One byte of a longer letter would cut letters in two.
std::optional<char> separator_hint(std::string_view text) {
  if (text.size() < 6 || !text.starts_with("sep=") || (text[5] != '\n' && text[5] != '\r'))
    return std::nullopt;
  return text[4] == '"' || text[4] == '\r' || text[4] == '\n' ? std::nullopt
                                                              : std::optional(text[4]);
}

std::size_t filled(const std::vector<std::string>& cells) {
  return cells.size() - static_cast<std::size_t>(std::ranges::count(cells, ""));
}

}  // namespace

Sheet::Sheet(const std::string& path, std::vector<Field> fields, const Layout& layout)
    : path_(path), text_(read_text(path)), fields_(std::move(fields)) {
  if (text_.content.starts_with("%%MatrixMarket")) {
    read_matrix_market();
  } else {
    choose_separator();
    find_header(glimpse(separator_), layout);
  }
  choose_columns(layout);
}

void Sheet::read_matrix_market() {
  const std::string banner = lower(text_.content.substr(0, text_.content.find('\n')));
  separator_ = ' ';
  const bool sized = read_row() && cells_.size() == 3 && cells_[0] == cells_[1];
  const double order = sized ? parse_number(cells_[0]).value_or(0) : 0;
  if (banner.find("coordinate") == std::string::npos || order < 1 || order > max_items) {
    fail(
        "only square Matrix Market files in coordinate form are read; convert it to rows of a, b, "
        "answer");
  }
  matrix_order_ = static_cast<std::size_t>(order);
  pattern_ = banner.find("pattern") != std::string::npos;
  width_ = 3;
}

std::vector<Sheet::Glimpse> Sheet::glimpse(char separator) {
  const std::size_t offset = offset_;
  const std::size_t line = next_line_;
  separator_ = separator;
  glimpsing_ = true;
  std::vector<Glimpse> rows;
  try {
    for (Glimpse row{offset_, next_line_, {}}; rows.size() < glimpsed_rows && read_row();
         row = {offset_, next_line_, {}}) {
      row.cells.assign(cells_.begin(), cells_.end());
      rows.push_back(row);
    }
  } catch (const InputError&) {
    // Under the wrong separator quotes look broken. Under the right one, next() reports the line.
  }
  glimpsing_ = false;
  offset_ = offset;
  next_line_ = line;
  return rows;
}

void Sheet::choose_separator() {
  std::string separators = "\t;,|";
  if (fields_.size() > 1) separators += ' ';  // a list of single ids may have blanks in them
  if (const std::optional<char> hint = separator_hint(text_.content)) {
    separators = *hint;
    read_row();
  }
  // The separator under which the most rows have one width. Ties go to the earlier, so that
  // semicolons win over decimal commas.
  char best = fields_.size() > 1 ? ',' : '\0';
  std::size_t most = 0;
  std::size_t best_width = fields_.size();
  std::size_t lines = 0;
  for (const char separator : separators) {
    std::map<std::size_t, std::size_t> rows_by_width;
    const std::vector<Glimpse> rows = glimpse(separator);
    lines = std::max(lines, rows.size());
    for (const Glimpse& row : rows) ++rows_by_width[row.cells.size()];
    for (const auto& [width, count] : rows_by_width) {
      if (width < std::max<std::size_t>(2, fields_.size()) || count < most) continue;
      if (count > most || separator == best)
        std::tie(best, most, best_width) = std::tuple(separator, count, width);
    }
    if (most == 0 && rows_by_width.contains(2) && fields_.size() > 2) best = separator;
  }
  const bool single = fields_.size() == 1 && 2 * most <= lines;
  separator_ = single ? '\0' : best;
  width_ = single ? 1 : best_width;
}

bool Sheet::names_fields(const std::vector<std::string>& cells, const Layout& layout) const {
  const auto present = [&](const std::string& name) {
    return std::ranges::any_of(cells,
                               [&](const std::string& cell) { return lower(cell) == lower(name); });
  };
  if (std::ranges::any_of(layout.columns, [&](const std::string& name) {
        return !is_number(name) && present(name);
      })) {
    return true;
  }
  if (std::ranges::any_of(cells, is_number)) return false;
  return std::ranges::all_of(fields_, [&](const Field& field) {
    return std::ranges::any_of(cells,
                               [&](const std::string& cell) { return announces(field, cell); });
  });
}

void Sheet::skip_to(std::span<const Glimpse> rows, const Glimpse& row) {
  titles_ = static_cast<std::size_t>(&row - rows.data());
  offset_ = row.offset;
  next_line_ = row.line;
}

void Sheet::find_header(const std::vector<Glimpse>& rows, const Layout& layout) {
  if (rows.empty() || layout.header == false) return;
  const auto early = std::span(rows).first(std::min(rows.size(), max_titles + 1));
  // A title is a row of words, not numbers.
  const auto is_data = [&](const Glimpse& row) {
    return filled(row.cells) >= fields_.size() && std::ranges::any_of(row.cells, is_value) &&
           (separator_ != ' ' || row.cells.size() == width_);
  };
  auto header = early.begin();
  while (header != early.end() && !names_fields(header->cells, layout) && !is_data(*header))
    ++header;
  const bool named = header != early.end() && names_fields(header->cells, layout);
  const auto full = std::ranges::find_if(early, [&](const Glimpse& row) {
    return filled(row.cells) >=
               std::max(fields_.size(), (width_ + 1) / 2 + (width_ == 2 ? 1 : 0)) &&
           row.cells.size() <= width_;
  });
  // In a list of words, a late "name" or "a,b" is data: a title is narrower than the table.
  if (!named || (header > full && !fields_.back().is_answer && width_ > 1)) {
    header = full;
    if (header == early.end()) return;
    // Unknown names still make a header if they are words above numbers or answers.
    const auto below =
        std::span(rows).subspan(static_cast<std::size_t>(header - early.begin()) + 1);
    bool contrast = false;
    for (std::size_t c = 0; c < header->cells.size() && !below.empty(); ++c) {
      const auto values = std::ranges::count_if(below, [&](const Glimpse& row) {
        return c < row.cells.size() &&
               (fields_.back().is_answer ? is_value(row.cells[c]) : is_number(row.cells[c]));
      });
      contrast |=
          !is_value(header->cells[c]) && 10 * static_cast<std::size_t>(values) >= 9 * below.size();
    }
    if (layout.header != true && (!contrast || std::ranges::any_of(header->cells, is_number))) {
      // Without a header, only lone cells above rows of answers are surely titles.
      const auto lone = [](const Glimpse& row) { return filled(row.cells) == 1; };
      if (fields_.back().is_answer && std::all_of(early.begin(), header, lone))
        skip_to(early, *header);
      return;
    }
  }
  skip_to(early, *header);
  read_row();
  header_.assign(cells_.begin(), cells_.end());
  width_ = std::max(width_, header_.size());
  marked_rows_ = 0;
}

void Sheet::choose_columns(const Layout& layout) {
  if (!layout.columns.empty() && layout.columns.size() != fields_.size()) {
    throw InputError(
        fmt::format("--columns needs {} names or positions for {}", fields_.size(), path_));
  }
  for (const std::string& wanted : layout.columns) {
    const auto named = std::ranges::find(header_, lower(wanted), lower);
    const double position = named != header_.end()
                                ? static_cast<double>(named - header_.begin()) + 1
                                : parse_number(wanted).value_or(0);
    if (position < 1 || position > static_cast<double>(width_)) {
      throw InputError(fmt::format(
          "{} has no column {}; use a position from 1 to {}{}{}", path_, excerpt(wanted), width_,
          header_.empty() ? "" : " or one of: ", fmt::join(header_, ", ")));
    }
    columns_.push_back(static_cast<std::size_t>(position) - 1);
  }
  if (!columns_.empty()) return;

  // Named columns first, by the order of each field's names; the rest from left to right.
  constexpr std::size_t unset = SIZE_MAX;
  columns_.assign(fields_.size(), unset);
  const auto taken = [&](std::size_t c) { return std::ranges::count(columns_, c) > 0; };
  for (std::size_t field = 0; field < fields_.size(); ++field) {
    for (const std::string_view name : fields_[field].names) {
      for (std::size_t c = 0; c < header_.size() && columns_[field] == unset; ++c) {
        if (plain_name(header_[c]) == name && !taken(c)) columns_[field] = c;
      }
    }
  }
  // A lone id column is the first, unless another is plainly called the id.
  if (fields_.size() == 1 && columns_[0] != unset && plain_name(header_[columns_[0]]) != "id" &&
      plain_name(header_[columns_[0]]) != "item") {
    columns_[0] = unset;
  }
  // A first column without a name is the row number that pandas and R write.
  std::size_t next = header_.size() > fields_.size() && header_[0].empty() ? 1 : 0;
  for (std::size_t& column : columns_) {
    while (column == unset && taken(next)) ++next;
    if (column == unset) column = next;
  }
}

}  // namespace hearsay
