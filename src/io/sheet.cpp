// Reads a sheet's rows. sheet_layout.cpp opens it.
#include "io/sheet.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "io/cells.hpp"
#include "io/columns.hpp"
#include "io/pair_code.hpp"

namespace hearsay {
namespace {

const char* role(Shape shape, std::size_t field) {
  if (shape == Shape::items || shape == Shape::labels) return field == 0 ? "item" : "cluster";
  return field == 0 ? "first item" : field == 1 ? "second item" : "answer";
}

}  // namespace

void Sheet::fail_at(std::size_t line, const std::string& why) const {
  if (table_) throw InputError(fmt::format("{}, record {}: {}", path_, line, why));
  throw InputError(fmt::format("{}, line {}: {}", path_, line, why));
}

void Sheet::fail(const std::string& why) const { fail_at(line_, why); }

void Sheet::refuse(const std::string& why) const {
  throw InputError(fmt::format("{}: {}", path_, why));
}

void Sheet::check_comment(std::string_view line) const {
  const std::size_t cells = count_cells(line, dialect_.syntax.separator);
  const bool plainly = is_plain_comment(line);
  const bool below_top = rows_ > 0 || after_rows_ || !header().empty();
  const bool like_data =
      shape_ == Shape::items
          ? (below_top ? cells >= width() : width() > 1 && cells == width())
          : (below_top || (!plainly && shape_ == Shape::answers && width() > 2)) &&
                cells == width() && (dialect_.syntax.separator != ' ' || !plainly) &&
                (shape_ != Shape::answers || width() == 2 ||
                 is_value(line.substr(
                     line.find_last_of(std::string{dialect_.syntax.separator, '\t'}) + 1)));
  if (like_data)
    fail(
        fmt::format("{} begins like a comment and has the cells of a row. Add --comments no if "
                    "such lines are data, or --comments yes to skip them",
                    excerpt(line)));
}

void Sheet::check_quotes(std::string_view row) const {
  // A text may have a line or two with just as many separators as a row, but hardly more.
  constexpr std::size_t telling_lines = 4;
  std::size_t lines = 0;
  const auto is_no_row = [&](std::string_view line) {
    lines += line.empty() ? 0U : 1U;
    return !line.empty() && count_cells(line, dialect_.syntax.separator) != width();
  };
  if (any_line(row, is_no_row)) return;
  const auto quotes_a_cell = [&](std::string_view line) {
    return std::ranges::count(line, '"') % 2 == 0 &&
           (line.starts_with('"') ||
            line.find(std::string{dialect_.syntax.separator, '"'}) < line.size());
  };
  if ((width() == 1 || lines < telling_lines) && any_line(text_.content, quotes_a_cell)) return;
  fail(
      fmt::format("a quotation mark joins {} lines that look like rows into one. Remove it if it "
                  "is a stray one, or add --quotes no to take all such marks as text; add --quotes "
                  "yes if they are one row",
                  lines));
}

bool Sheet::read_row(bool strict) {
  Place& place = splitter_.place;
  const std::string_view text = text_.content;
  while (place.offset < std::min(dialect_.end, table_ ? table_->size() : text.size())) {
    const std::size_t begin = place.offset;
    line_ = place.line;
    if (table_) {
      place = {begin + 1, line_ + 1};
      cells_.resize(width());
      for (std::size_t c = 0; c < width(); ++c) cells_[c] = table_->cell(begin, c);
      if (!std::ranges::all_of(cells_, &std::string_view::empty)) return true;
      empty_rows_ += strict && width() > 1 ? 1U : 0U;
      continue;
    }
    const Splitter::Found found = splitter_.next();
    const std::string_view read = text.substr(begin, place.offset - begin);
    if (found == Splitter::row) {
      cells_.swap(splitter_.cells);
      marked_rows_ += strict && (read[0] == '#' || read[0] == '%') ? 1U : 0U;
      if (strict && place.line > line_ + 1 && !layout_.quotes) check_quotes(read);
      return true;
    }
    if (found == Splitter::fault && !strict) return false;
    if (found == Splitter::fault) fail(splitter_.complaint);
    if (found == Splitter::comment && strict && !layout_.comments)
      check_comment(trim(read.substr(0, read.find('\n'))));
    empty_rows_ += strict && found == Splitter::empty_cells ? 1U : 0U;
  }
  return false;
}

void Sheet::scan(const std::function<bool()>& visit) {
  const Place start = splitter_.place;
  while (read_row(false) && visit()) {
  }
  splitter_.place = start;
}

std::vector<Cells> Sheet::peek(std::size_t rows) {
  std::vector<Cells> seen;
  scan([&] {
    seen.emplace_back(cells_.begin(), cells_.end());
    return seen.size() < rows;
  });
  return seen;
}

// A search that finds too few neighbours fills its list with the id -1, or an endless score.
bool Sheet::is_padding_row() const {
  if (fields() < 2 || shape_ == Shape::labels) return false;
  if (fields() == 3 && !layout_.has_costs && (*this)[2].size() > 2 && is_padding((*this)[2]))
    return true;
  return known_ != nullptr && (*this)[1] == "-1" && !known_->find("-1");
}

bool Sheet::next() {
  while (read_row(true)) {
    // Files joined end to end repeat their header.
    if (std::ranges::equal(cells_, header()) && !layout_.own && !table_ &&
        (width() > 1 || layout_.comments != false)) {
      if (width() == 1 && !layout_.comments)
        fail(
            fmt::format("{} is the header again. Add --comments no if it is an item, or "
                        "--comments yes to skip it",
                        excerpt(cells_[0])));
      ++repeated_headers_;
      continue;
    }
    ++rows_;
    if (cells_.size() != width() || last_column_ >= width()) fit_row();
    if (is_rejected()) {
      ++rejected_rows_;
      if (!layout_.asked_here) continue;
    }
    if (!is_padding_row()) return true;
    ++padding_rows_;
  }
  return false;
}

// Folders know a JSON cell that looks like a formula with an apostrophe before it.
std::uint64_t Sheet::hash_of(std::string_view cell, std::uint64_t seed) const {
  return table_ && !layout_.table && needs_protection(cell)
             ? stable_hash('\'' + std::string(cell), seed)
             : stable_hash(cell, seed);
}

void Sheet::fit_row() {
  while (cells_.size() > width() && cells_.back().empty()) cells_.pop_back();
  if (cells_.size() > width() &&
      (dialect_.syntax.separator != ' ' || (width() == 2 && shape_ == Shape::answers))) {
    fail(fmt::format(
        "this row has {} cells and the others have {}; quote text that holds the separator",
        cells_.size(), width()));
  }
  for (std::size_t field = 0; field < fields(); ++field) {
    if (column(field) < cells_.size()) continue;
    if (field == 2 && (shape_ == Shape::pairs || !columns_.raters.empty())) {
      cells_.resize(width());
      break;
    }
    const bool cut = splitter_.place.offset == text_.content.size() &&
                     !text_.content.ends_with('\n') && (rows_ > 1 || after_rows_);
    fail(fmt::format(
        "this row has no {} (column {}); {}", role(shape_, field), column(field) + 1,
        cut ? "the file seems cut short, so copy it again" : "complete or remove the row"));
  }
}

std::string_view Sheet::made_id(std::size_t field) {
  if (code_column_ < cells_.size()) {
    if (const auto pair = pair_of_code(cells_[code_column_], known_->size(), fingerprint_))
      return splitter_.made.emplace_back(known_->name(field == 0 ? pair->a : pair->b));
  }
  std::string_view cell = table_ ? (*this)[field] : unprotect((*this)[field]);
  if (cell.empty())
    fail(fmt::format("the {} is empty; fill it in or remove the row{}", role(shape_, field),
                     shape_ == Shape::items && known_ == nullptr
                         ? ", or add --ids rows if the records have no ids"
                         : ""));
  if (layout_.numeric_ids == true) {
    if (const auto whole = as_whole_number(cell); whole && *whole != cell)
      cell = splitter_.made.emplace_back(*whole);
  }
  const bool is_id = shape_ != Shape::labels || field == 0;
  if (layout_.linked && known_ != nullptr && is_id) {
    // A file may leave the sources out. Then the first column's ids are taken for the first file's.
    for (const char* source : {"", field == 0 ? "a:" : "b:", field == 0 ? "b:" : "a:"}) {
      std::string id = source + std::string(cell);
      if (known_->find(id)) return splitter_.made.emplace_back(std::move(id));
    }
  }
  if (!qualified_) return cell;
  const std::string_view source =
      columns_.sources.empty() ? field == 0 ? "a" : "b" : this->cell(columns_.sources[field]);
  return splitter_.made.emplace_back(fmt::format("{}:{}", source, cell));
}

bool Sheet::holds_distances() const {
  return fields() == 3 && layout_.distances.value_or(column(2) < header().size() &&
                                                     names_distances(header()[column(2)]));
}

std::optional<std::size_t> Sheet::find_column(std::string_view name) const {
  name = trim(name);
  if (const auto exact = std::ranges::find(header(), name); exact != header().end())
    return exact - header().begin();
  for (std::size_t c = 0; c < width(); ++c) {
    if (lower(name_of(c)) == lower(name) || std::to_string(c + 1) == name) return c;
  }
  return std::nullopt;
}

std::string Sheet::name_of(std::size_t column) const {
  return column < header().size() ? header()[column] : std::to_string(column + 1);
}

std::string Sheet::list_columns() {
  constexpr std::size_t longest = 600;  // bytes, which a message can still hold
  const std::vector<Cells> first = peek(1);
  const std::string names =
      fmt::format("{}", fmt::join(header().empty() && !first.empty() ? first[0] : header(), ", "));
  return fmt::format("its {} is: {}{}", header().empty() ? "first row" : "header",
                     printable(beginning_of(names, longest)),
                     width() == 1 ? ". If that is several columns, name their --separator" : "");
}

std::string Sheet::describe(const std::string& content) const {
  if (rows_ < dialect_.promised_rows) {
    refuse(
        fmt::format("its first lines promise {} rows and it has {}. Copy it again if it is cut "
                    "short; or remove that count, if rows were left out on purpose",
                    dialect_.promised_rows, rows_));
  }
  std::vector<std::string> parts;
  if (!text_.form.empty()) parts.push_back(text_.form);
  const std::string_view separators = ",;\t| ";
  static const std::vector<std::string> names{"commas", "semicolons", "tabs",
                                              "bars",   "blanks",     "one column"};
  const std::size_t usual = dialect_.syntax.separator == '\0'
                                ? separators.size()
                                : separators.find(dialect_.syntax.separator);
  if (!table_)
    parts.push_back(usual < names.size()
                        ? names[usual]
                        : fmt::format("separated by {}", dialect_.syntax.separator));
  if (!dialect_.syntax.quotes) parts.emplace_back("quotation marks taken as text");
  if (dialect_.titles > 0)
    parts.push_back(fmt::format("{} title line(s) skipped", dialect_.titles));
  if (dialect_.margins > 0)
    parts.push_back(fmt::format("{} row(s) of units, totals or footer skipped", dialect_.margins));
  std::vector<std::string> used;
  used.reserve(fields());
  for (const std::size_t c : columns_.of_fields)
    used.push_back(c < header().size() && !header()[c].empty() ? excerpt(header()[c])
                                                               : std::to_string(c + 1));
  if (declared_items_.empty()) {
    parts.emplace_back(header().empty() ? "no header" : "header");
    parts.push_back(used.empty() ? "no ids, so the rows are numbered from 0"
                                 : fmt::format("column{} {}", used.size() > 1 ? "s" : "",
                                               fmt::join(used, " ")));
  }
  if (columns_.worker != no_column)
    parts.push_back("voters in " + excerpt(name_of(columns_.worker)));
  if (!columns_.raters.empty())
    parts.push_back(fmt::format("a column for each of {} raters", columns_.raters.size()));
  if (rejected_rows_ > 0)
    parts.push_back(fmt::format("{} rejected row(s) skipped", rejected_rows_));
  if (qualified_) parts.emplace_back("ids repeat between two sources and are written as source:id");
  if (repeated_headers_ > 0)
    parts.push_back(fmt::format("{} repeated header(s) skipped", repeated_headers_));
  if (padding_rows_ > 0)
    parts.push_back(fmt::format("{} padding row(s) of a search skipped", padding_rows_));
  if (marked_rows_ > 0) {
    parts.push_back(fmt::format(
        "{} row(s) beginning with # or % read as data (a comment needs a blank after the mark)",
        marked_rows_));
  }
  return fmt::format("{}: {}; {}", path_, fmt::join(parts, ", "), content);
}

}  // namespace hearsay
