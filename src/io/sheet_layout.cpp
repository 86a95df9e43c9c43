// Works out a sheet's format, separator and header from its first rows.
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <unordered_map>
#include <unordered_set>

#include "io/cells.hpp"
#include "io/column_names.hpp"
#include "io/other_formats.hpp"
#include "io/pair_code.hpp"
#include "io/sheet.hpp"

namespace hearsay {
namespace {

constexpr std::size_t separator_rows = 60;   // enough to outvote a title and a few odd rows
constexpr std::size_t most_profiled = 5000;  // rows: enough for ids to recur, even in a sorted file
constexpr std::size_t profiled_cells = 500'000;  // more would take seconds in a table of vectors
constexpr std::size_t max_titles = 8;            // lines that an export may put above the header
constexpr std::size_t preamble_bytes = 1000;     // hold the opening comments of a graph's file
// Fewer rows could have an even diagonal, or begin with their own count, by chance.
constexpr std::size_t least_matrix_rows = 6, least_counted_rows = 8;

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

/// The number after a mark in a line, or 0.
std::size_t number_after(std::string_view line, std::string_view mark) {
  const std::size_t at = line.find(mark);
  return at == std::string_view::npos
             ? 0
             : std::strtoull(std::string(line.substr(at + mark.size())).c_str(), nullptr, 10);
}

}  // namespace

Sheet::Sheet(const std::string& path, Shape shape, const Layout& layout, const Ids* known)
    : path_(path),
      shape_(shape),
      layout_(layout),
      known_(known),
      shared_text_(
          std::make_shared<Text>(layout.table ? Text() : read_text(path, layout.encoding))),
      table_(layout.table) {
  if (layout.own) {
    layout_.comments = false;
  } else if (!table_ && !rewrite()) {
    choose_separator();
    if (shape != Shape::answers || !rewrite_matrix()) read_preamble();
  }
  if (table_ || layout.own) {
    layout_.quotes = quotes_ = true;
    separator_ = ',';
    next_ = {};
    if (!table_) read_row();
    header_ = table_ ? table_->names() : Cells(cells_.begin(), cells_.end());
    width_ = std::max(least_cells(), header_.size());
    known_header_ = true;
  } else {
    find_header();
  }
  columns_ = choose_columns(path, shape, {header_, glimpse(profiled_rows()).rows, width_, lead_},
                            layout_, known);
  if (shape == Shape::items && columns_.by_position) doubt_ids();
  const auto code = std::ranges::find(header_, pair_code_column, plain_name);
  if (shape == Shape::answers && known != nullptr && code != header_.end()) {
    code_column_ = static_cast<std::size_t>(code - header_.begin());
    if (!layout.asked_here) fingerprint_ = known->fingerprint();
  }
  for (const std::size_t c : columns_.of_fields) last_column_ = std::max(last_column_, c);
  if (!columns_.sources.empty()) {
    find_repeated_ids([&](std::size_t field) {
      return columns_.sources[field] < cells_.size() ? cells_[columns_.sources[field]] : "";
    });
  }
  laid_out_ = true;
}

void Sheet::take_ids_from(std::size_t column) {
  columns_ = {{column}};
  last_column_ = column;
}

std::size_t Sheet::profiled_rows() const {
  return std::clamp(profiled_cells / (width_ + 1), separator_rows, most_profiled);
}

// The first column was taken for want of a better one. If it is the records' text and repeats, it
// holds no ids, so the rows are numbered.
void Sheet::doubt_ids() {
  const std::size_t first = column(0);
  if (std::ranges::none_of(layout_.text,
                           [&](const std::string& name) { return find_column(name) == first; }))
    return;
  std::unordered_set<std::string_view> seen;
  bool distinct = true;
  scan([&] {
    const std::string_view cell = first < cells_.size() ? cells_[first] : "";
    if (!std::ranges::equal(cells_, header_)) distinct &= !cell.empty() && seen.insert(cell).second;
  });
  if (!distinct) columns_ = {};
}

bool Sheet::rewrite() {
  refuse_markup(path_, text_.content);
  std::optional<Rewritten> other = rewrite_json(path_, text_.content, shape_ == Shape::items);
  if (other && other->nested && shape_ == Shape::answers && layout_.columns.empty()) {
    throw InputError(
        fmt::format("{}: this is nested JSON; export flat rows of a, b, answer, as with "
                    "pandas.json_normalize, or name three flat fields with {}",
                    path_, layout_.option));
  }
  if (!other && (shape_ == Shape::answers || shape_ == Shape::pairs))
    other = rewrite_graph(path_, text_.content);
  if (other) adopt(*std::move(other));
  return table_.has_value();
}

void Sheet::adopt(Rewritten other) {
  std::string().swap(text_.content);
  text_.add_form(other.format);
  table_.emplace(std::move(other.names), std::move(other.columns));
  declared_items_ = std::move(other.items);
  lead_ = other.lead;
}

Sheet::Glimpse Sheet::glimpse(std::size_t rows) {
  const Place start = next_;
  glimpsing_ = true;
  Glimpse seen;
  try {
    for (Place place = next_; seen.rows.size() < rows && read_row(); place = next_) {
      seen.rows.emplace_back(cells_.begin(), cells_.end());
      seen.places.push_back(place);
    }
  } catch (const InputError&) {
    seen.broken = true;  // under the right separator, next() will report the line
  }
  glimpsing_ = false;
  next_ = start;
  return seen;
}

void Sheet::scan(const std::function<void()>& visit) {
  const Place start = next_;
  glimpsing_ = true;
  while (read_row()) visit();
  glimpsing_ = false;
  next_ = start;
}

void Sheet::choose_separator() {
  const bool single = shape_ == Shape::items;
  std::string separators =
      single ? "\t;,|" : "\t;,| ";  // a list of single ids may have blanks in them
  if (const std::optional<char> hint = separator_hint(text_.content)) {
    separators = *hint;
    read_row();
  }
  if (layout_.separator != '\0') separators.insert(separators.begin(), layout_.separator);
  // The separator under which the most rows have one width. Ties go to the earlier, so that
  // semicolons win over decimal commas, unless only the later gives a third column.
  struct Fit {
    std::size_t rows = 0, width = 2;
    char separator = ',';
    bool quotes = true;
  } best, given;
  std::size_t lines = 0;
  for (const char separator : separators) {
    separator_ = separator;
    // A stray quotation mark must not make another separator look better. TSV often has no quoting.
    const bool broken = layout_.quotes == false || glimpse(separator_rows).broken;
    quotes_ = !broken;
    const Glimpse seen = glimpse(separator_rows);
    quotes_ = true;
    std::map<std::size_t, std::size_t> rows_by_width;
    std::size_t rows = 0;
    for (const Cells& row : seen.rows) {
      ++rows_by_width[row.size()];
      lines = std::max(lines, ++rows);
    }
    for (const auto& [width, count] : rows_by_width) {
      const bool wider =
          separator == best.separator || (shape_ == Shape::answers && best.width == 2 && width > 2);
      const bool sounder = !best.quotes && !broken;
      if (width >= 2 && (count > best.rows || (count == best.rows && (wider || sounder))))
        best = {count, width, separator, !broken};
    }
    if (separator == layout_.separator && given.rows == 0) given = best;
  }
  // One option serves all of a job's files, so it yields where another separator fits every row.
  if (2 * given.rows > lines && (best.rows < lines || given.rows == lines)) best = given;
  const bool whole_lines = single && 2 * best.rows <= lines;
  separator_ = whole_lines ? '\0' : best.separator;
  width_ = whole_lines ? 1 : best.width;
  quotes_ = layout_.quotes.value_or(best.quotes || separator_ != '\t');
}

bool Sheet::rewrite_matrix() {
  if (width_ < 4 || !layout_.columns.empty()) return false;
  const std::vector<Cells> first = glimpse(2).rows;
  const auto values = [](std::span<const std::string> cells) {
    return std::ranges::all_of(
        cells, [](const std::string& cell) { return cell.empty() || is_value(cell); });
  };
  if (first.size() < 2 || !values(std::span(first[1]).subspan(1))) return false;
  const std::vector<Cells> all = glimpse(width_ + 2).rows;
  // The rows may have labels, which are the header's names; or there is only a header; or neither.
  const bool labelled =
      all.size() == width_ && all[0].size() + 1 >= width_ &&
      std::set(all[0].begin(), all[0].end()).size() == all[0].size() &&
      std::equal(all.rbegin(), all.rend() - 1, all[0].rbegin(),
                 [](const Cells& row, const std::string& name) { return row[0] == name; });
  const bool headed = labelled || all.size() == width_ + 1;
  const auto rows = std::span(all).subspan(headed ? 1 : 0);
  const std::size_t skip = labelled ? 1 : 0;
  if (rows.size() + skip != width_ || all[0].size() < rows.size()) return false;
  bool symmetric = true;
  for (const Cells& row : rows) {
    if (row.size() != width_ || !values(std::span(row).subspan(skip))) return false;
  }
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) symmetric &= rows[i][j + skip] == rows[j][i + skip];
  }
  const auto same_diagonal = [&](const Cells& row) {
    return row[static_cast<std::size_t>(&row - rows.data())] == rows[0][0];
  };
  if (!labelled && !symmetric &&
      (rows.size() < least_matrix_rows || !std::ranges::all_of(rows, same_diagonal)))
    return false;

  Rewritten matrix{"square matrix"};
  for (std::size_t i = 0; i < rows.size(); ++i)
    matrix.items.push_back(headed ? all[0][all[0].size() - rows.size() + i] : std::to_string(i));
  bool sizes = false;
  bool signs = false;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (std::size_t j = symmetric ? i + 1 : 0; j < rows.size(); ++j) {
      if (i == j || rows[i][j + skip].empty()) continue;
      matrix.add_pair(matrix.items[i], matrix.items[j], rows[i][j + skip]);
      sizes |= !parse_answer(rows[i][j + skip]);
      signs |= rows[i][j + skip].starts_with('-');
    }
  }
  if (sizes && !signs && parse_number(rows[0][skip]) == 0.0 && !layout_.distances)
    refuse(
        "this matrix has 0 on its diagonal, as distances have. Add --scores distances if lower "
        "values are more alike, or else --scores similarities");
  adopt(std::move(matrix));
  return true;
}

// What the comments of SNAP and KONECT declare, and a first line of counts.
void Sheet::read_preamble() {
  if (shape_ != Shape::answers && shape_ != Shape::pairs) return;
  const std::string_view text = text_.content;
  qualified_ = text.starts_with("% bip");
  const std::string_view start = text.substr(0, preamble_bytes);
  if (text.starts_with("% bip") || text.starts_with("% sym") || text.starts_with("% asym"))
    promised_rows_ = number_after(start.substr(0, start.find('\n', start.find('\n') + 1)), "\n%");
  if (text.starts_with('#') && start.find("# Nodes: ") != std::string_view::npos)
    promised_rows_ = number_after(start, " Edges: ");

  const Glimpse seen = glimpse(separator_rows);
  for (const Cells& row : seen.rows)
    marks_are_data_ |= row.size() > 1 && (row[1].starts_with('#') || row[1].starts_with('%'));
  if (seen.rows.size() < 2 || separator_ != ' ' || seen.rows[0].size() != 2) return;
  const double rows = parse_number(seen.rows[0][1]).value_or(0);
  const bool counts_rows =
      rows + (text.ends_with('\n') ? 1 : 0) == static_cast<double>(std::ranges::count(text, '\n'));
  if (!as_whole_number(seen.rows[0][0]) || rows < 1 ||
      (width_ == 2 && (!counts_rows || rows < least_counted_rows)))
    return;
  next_ = seen.places[1];
  titles_ = 1;
  promised_rows_ = static_cast<std::size_t>(std::min(rows, 1e18));
}

void Sheet::find_header() {
  const Glimpse seen = glimpse(profiled_rows());
  const std::vector<Cells>& rows = seen.rows;
  if (rows.empty() || layout_.header == false) return;
  const std::size_t early = std::min(rows.size(), max_titles + 1);
  const std::size_t fields =
      shape_ == Shape::answers ? std::min<std::size_t>(3, width_) : least_cells();
  const auto first_where = [&](auto test) {
    std::size_t r = 0;
    while (r < early && !test(rows[r])) ++r;
    return r;
  };
  // A title is a row of words, not numbers, and narrower than the table.
  const auto is_named = [&](const Cells& row) { return names_columns(shape_, row, layout_); };
  std::size_t header = first_where([&](const Cells& row) {
    return is_named(row) || (filled(row) >= fields && std::ranges::any_of(row, is_value) &&
                             (separator_ != ' ' || row.size() == width_));
  });
  const std::size_t full = first_where([&](const Cells& row) {
    const bool index = row.size() == width_ && row[0].empty() && filled(row) + 1 == width_;
    return index || (filled(row) >= std::max(fields, (width_ + 1) / 2 + (width_ == 2 ? 1 : 0)) &&
                     (row.size() <= width_ ||
                      (separator_ != ' ' && width_ > 2 && filled(row) == row.size())));
  });
  // In a list of words, a late "name" or "a,b" is data.
  known_header_ =
      header < early && is_named(rows[header]) &&
      (header <= full || fields == 3 || width_ == 1 || has_any(rows[header], layout_.text));
  const auto skip_to = [&](std::size_t row) {
    titles_ += row;
    next_ = seen.places[row];
  };
  if (!known_header_) {
    if ((header = full) == early) return;
    // Records have a header if their columns are picked by name, and as a rule if they have no ids.
    const bool expected = (layout_.text.empty() ? layout_.row_ids && known_ == nullptr
                                                : !std::ranges::all_of(layout_.text, is_value)) &&
                          std::ranges::none_of(rows[header], is_value) && width_ > 1;
    if (layout_.header != true && !expected &&
        !stands_out(shape_, rows[header], std::span(rows).subspan(header + 1), known_)) {
      // Without a header, only lone cells above rows of answers are surely titles.
      if (fields == 3 && first_where([](const Cells& row) { return filled(row) > 1; }) == header)
        skip_to(header);
      return;
    }
  }
  known_header_ |= layout_.header == true;
  skip_to(header);
  read_row();
  header_.assign(cells_.begin(), cells_.end());
  // R names all columns but the first, which holds the rows' names.
  if (header_.size() + 1 == width_ && header_.size() >= fields && header + 1 < rows.size() &&
      !rows[header + 1].back().empty() && text_.content[seen.places[header].offset] == '"')
    header_.insert(header_.begin(), "");
  width_ = std::max(width_, header_.size());
  marked_rows_ = empty_rows_ = 0;
}

void Sheet::find_repeated_ids(const std::function<std::string_view(std::size_t)>& source_of) {
  std::unordered_map<std::string_view, std::string_view> sources;
  scan([&] {
    for (std::size_t field = 0;
         field < std::min<std::size_t>(2, fields()) && column(field) < cells_.size() && !qualified_;
         ++field) {
      if (std::ranges::equal(cells_, header_)) return;
      qualified_ =
          sources.try_emplace((*this)[field], source_of(field)).first->second != source_of(field);
    }
  });
}

void Sheet::separate_sides() {
  if (columns_.sources.empty())
    find_repeated_ids([](std::size_t field) { return field == 0 ? "a" : "b"; });
}

}  // namespace hearsay
