// Splits rows into cells. sheet_layout.cpp works out the layout beforehand.
#include "io/sheet.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "io/cells.hpp"
#include "io/column_names.hpp"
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

bool Sheet::skip_comment(std::string_view line) {
  if (layout_.comments == false || (!line.starts_with('#') && !line.starts_with('%')) ||
      line[0] == separator_)
    return false;
  // "#12,#13,1" is a row whose ids begin with the mark; "# note" and "%%" are comments.
  const bool plainly = line.size() == 1 || line[1] == ' ' || line[1] == '\t' || line[1] == line[0];
  const auto separators = static_cast<std::size_t>(std::ranges::count_if(
      line, [&](char c) { return c == separator_ || (separator_ == ' ' && c == '\t'); }));
  const bool whole_row = separators + 1 >= std::max(width_, least_cells());
  if (!plainly && whole_row && (separator_ != ' ' || marks_are_data_)) return false;
  const bool below_top = rows_ > 0 || after_rows_ || !header_.empty();
  const bool like_data =
      shape_ == Shape::items
          ? (below_top ? whole_row : width_ > 1 && separators + 1 == width_)
          : (below_top || (!plainly && shape_ == Shape::answers && width_ > 2)) &&
                separators + 1 == width_ && (separator_ != ' ' || !plainly) &&
                (shape_ != Shape::answers || width_ == 2 ||
                 is_value(line.substr(line.find_last_of(std::string{separator_, '\t'}) + 1)));
  if (like_data && laid_out_ && !glimpsing_ && !layout_.comments)
    fail(
        fmt::format("{} begins like a comment and has the cells of a row. Add --comments no if "
                    "such lines are data, or --comments yes to skip them",
                    excerpt(line)));
  return true;
}

std::string_view Sheet::quoted_cell() {
  const std::string& text = text_.content;
  const std::size_t begin = ++next_.offset;
  for (;; ++next_.offset) {
    if (next_.offset == text.size())
      fail("a quotation mark is never closed; close it, or double it if it is part of the text");
    if (next_.offset - begin > max_line_bytes)
      fail("a cell is longer than the limit of 1 MiB; shorten it, or close its quotation mark");
    const char c = text[next_.offset];
    if (c == '"' && text[++next_.offset] != '"') break;
    next_.line += c == '\n' ? 1 : 0;
  }
  std::string_view cell(&text[begin], next_.offset - 1 - begin);
  if (cell.find('"') != std::string_view::npos) {
    std::string& single = made_cells_.emplace_back();
    for (std::size_t i = 0; i < cell.size(); i += cell[i] == '"' ? 2U : 1U) single += cell[i];
    cell = single;
  }
  return cell;
}

void Sheet::check_quotes(std::string_view row) const {
  // A text may have a line or two with just as many separators as a row, but hardly more.
  constexpr std::size_t telling_lines = 4;
  const auto lines_of = [](std::string_view text) {
    std::vector<std::string_view> all;
    for (std::size_t at = 0; at < text.size(); at += all.back().size() + 1)
      all.push_back(text.substr(at, text.find('\n', at) - at));
    return all;
  };
  std::size_t lines = 0;
  for (const auto line : lines_of(row)) {
    const auto cells = static_cast<std::size_t>(std::ranges::count(line, separator_)) + 1;
    if (cells != width_ && !line.empty()) return;
    lines += line.empty() ? 0U : 1U;
  }
  const auto quotes_a_cell = [&](std::string_view line) {
    return std::ranges::count(line, '"') % 2 == 0 &&
           (line.starts_with('"') || line.find(std::string{separator_, '"'}) < line.size());
  };
  if ((width_ == 1 || lines < telling_lines) &&
      std::ranges::any_of(lines_of(text_.content), quotes_a_cell))
    return;
  fail(fmt::format(
      "a quotation mark joins {} lines that look like rows into one. Remove it if it is a stray "
      "one, "
      "or add --quotes no to take all such marks as text; add --quotes yes if they are one row",
      lines));
}

// Most rows have no quotes, no empty cell and nothing to trim. False if this one may not be such.
bool Sheet::split_plain_row() {
  const char* at = &text_.content[next_.offset];
  const char separator = separator_;
  cells_.clear();
  while (true) {
    const char* const begin = at;
    while (static_cast<signed char>(*at) > '"' && *at != separator) ++at;
    if (at == begin) return false;
    cells_.emplace_back(begin, static_cast<std::size_t>(at - begin));
    at += at[0] == '\r' && at[1] == '\n' ? 1 : 0;
    if (*at == '\n') break;
    if (*at++ != separator || separator == '\0') return false;
  }
  next_.offset = static_cast<std::size_t>(at + 1 - text_.content.data());
  return true;
}

bool Sheet::split_row() {
  const std::string& text = text_.content;
  const auto ends_cell = [&](char c) {
    return c == '\n' || c == '\0' || c == separator_ || (separator_ == ' ' && c == '\t');
  };
  const auto skip_blanks = [&] {
    while (text[next_.offset] == ' ' || text[next_.offset] == '\r' ||
           (text[next_.offset] == '\t' && separator_ != '\t'))
      ++next_.offset;
  };
  cells_.clear();
  bool filled = false;
  while (true) {
    skip_blanks();
    if (text[next_.offset] == '"' && quotes_) {
      cells_.push_back(quoted_cell());
      skip_blanks();
      if (separator_ != ' ' && !ends_cell(text[next_.offset])) {
        fail(
            "text follows a closing quotation mark; quote the whole cell, and double the marks "
            "inside it");
      }
    } else {
      const std::size_t begin = next_.offset;
      while (!ends_cell(text[next_.offset])) ++next_.offset;
      cells_.push_back(trim({&text[begin], next_.offset - begin}));
    }
    filled |= !cells_.back().empty();
    if (separator_ == ' ') skip_blanks();
    if (text[next_.offset] == '\n' || text[next_.offset] == '\0') break;
    next_.offset += separator_ == ' ' ? 0 : 1;
  }
  next_.offset = std::min(next_.offset + 1, text.size());
  return filled;
}

bool Sheet::read_row() {
  for (cells_.resize(width_); table_ && next_.offset < std::min(end_, table_->size());) {
    for (std::size_t c = 0; c < width_; ++c) cells_[c] = table_->cell(next_.offset, c);
    ++next_.offset;
    line_ = next_.line++;
    if (!std::ranges::all_of(cells_, &std::string_view::empty)) return true;
    empty_rows_ += !glimpsing_ && width_ > 1 ? 1U : 0U;
  }
  const std::string_view text = text_.content;
  while (next_.offset < std::min(end_, text.size())) {
    line_ = next_.line++;
    const char first = text[next_.offset];
    if (first == '#' || first == '%' || first == ' ') {
      const std::string_view line =
          text.substr(next_.offset, text.find('\n', next_.offset) - next_.offset);
      if (skip_comment(trim(line))) {
        next_.offset = std::min(next_.offset + line.size() + 1, text.size());
        continue;
      }
      marked_rows_ += first != ' ' && !glimpsing_ ? 1 : 0;
    }
    const std::size_t begin = next_.offset;
    if (split_plain_row()) return true;
    if (split_row()) {
      if (next_.line > line_ + 1 && laid_out_ && !glimpsing_ && !layout_.quotes)
        check_quotes(text.substr(begin, next_.offset - begin));
      return true;
    }
    empty_rows_ += !glimpsing_ && (cells_.size() > 1 || first == '"') ? 1U : 0U;
  }
  return false;
}

// A search that finds too few neighbours fills its list with the id -1, or an endless score.
bool Sheet::is_padding_row() const {
  if (fields() < 2 || shape_ == Shape::labels) return false;
  if (fields() == 3 && (*this)[2].size() > 2 && is_padding((*this)[2])) return true;
  return known_ != nullptr && (*this)[1] == "-1" && !known_->find("-1");
}

bool Sheet::next() {
  while (read_row()) {
    // Files joined end to end repeat their header.
    if (std::ranges::equal(cells_, header_) && !layout_.own && !table_ &&
        (width_ > 1 || layout_.comments != false)) {
      if (width_ == 1 && !layout_.comments)
        fail(
            fmt::format("{} is the header again. Add --comments no if it is an item, or "
                        "--comments yes to skip it",
                        excerpt(cells_[0])));
      ++repeated_headers_;
      continue;
    }
    ++rows_;
    if (cells_.size() != width_ || last_column_ >= width_) fit_row();
    if (!is_padding_row()) return true;
    ++padding_rows_;
  }
  return false;
}

RecordTable Sheet::read_all(const std::function<void()>& visit) {
  std::vector<TextColumn> columns(table_ ? 0 : width_);
  std::vector<Item> rows;  // of the table
  while (next()) {
    visit();
    for (std::size_t c = 0; c < columns.size(); ++c) columns[c].push_back(cell(c));
    if (table_) rows.push_back(static_cast<Item>(next_.offset - 1));
  }
  if (table_) return rows.size() == table_->size() ? *table_ : table_->take(rows);
  Cells names;
  for (std::size_t c = 0; c < width_; ++c) names.push_back(name_of(c));
  return {names, std::move(columns)};
}

// Folders know a JSON cell that looks like a formula with an apostrophe before it.
std::uint64_t Sheet::hash_of(std::size_t column, std::uint64_t seed) const {
  return table_ && !layout_.table && needs_protection(cell(column))
             ? stable_hash('\'' + std::string(cell(column)), seed)
             : stable_hash(cell(column), seed);
}

void Sheet::fit_row() {
  while (cells_.size() > width_ && cells_.back().empty()) cells_.pop_back();
  if (cells_.size() > width_ && (separator_ != ' ' || (width_ == 2 && shape_ == Shape::answers))) {
    fail(fmt::format(
        "this row has {} cells and the others have {}; quote text that holds the separator",
        cells_.size(), width_));
  }
  for (std::size_t field = 0; field < fields(); ++field) {
    if (column(field) < cells_.size()) continue;
    if (field == 2 && shape_ == Shape::pairs) {
      cells_.resize(width_);
      break;
    }
    const bool cut = next_.offset == text_.content.size() && !text_.content.ends_with('\n') &&
                     (rows_ > 1 || after_rows_);
    fail(fmt::format(
        "this row has no {} (column {}); {}", role(shape_, field), column(field) + 1,
        cut ? "the file seems cut short, so copy it again" : "complete or remove the row"));
  }
}

std::string_view Sheet::made_id(std::size_t field) {
  if (code_column_ < cells_.size()) {
    if (const auto pair = pair_of_code(cells_[code_column_], known_->size(), fingerprint_))
      return made_cells_.emplace_back(known_->name(field == 0 ? pair->a : pair->b));
  }
  std::string_view cell = table_ ? (*this)[field] : unprotect((*this)[field]);
  if (cell.empty())
    fail(fmt::format("the {} is empty; fill it in or remove the row{}", role(shape_, field),
                     shape_ == Shape::items && known_ == nullptr
                         ? ", or add --ids rows if the records have no ids"
                         : ""));
  if (layout_.numeric_ids == true) {
    if (const auto whole = as_whole_number(cell); whole && *whole != cell)
      cell = made_cells_.emplace_back(*whole);
  }
  const bool is_id = shape_ != Shape::labels || field == 0;
  if (layout_.linked && known_ != nullptr && is_id) {
    // A file may leave the sources out. Then the first column's ids are taken for the first file's.
    for (const char* source : {"", field == 0 ? "a:" : "b:", field == 0 ? "b:" : "a:"}) {
      std::string id = source + std::string(cell);
      if (known_->find(id)) return made_cells_.emplace_back(std::move(id));
    }
  }
  if (!qualified_) return cell;
  const std::string_view source = columns_.sources.empty() ? field == 0 ? "a" : "b"
                                  : columns_.sources[field] < cells_.size()
                                      ? cells_[columns_.sources[field]]
                                      : "";
  return made_cells_.emplace_back(fmt::format("{}:{}", source, cell));
}

bool Sheet::holds_distances() const {
  return fields() == 3 && layout_.distances.value_or(column(2) < header_.size() &&
                                                     names_distances(header_[column(2)]));
}

std::optional<std::size_t> Sheet::find_column(std::string_view name) const {
  name = trim(name);
  if (const auto exact = std::ranges::find(header_, name); exact != header_.end())
    return exact - header_.begin();
  for (std::size_t c = 0; c < width_; ++c) {
    if (lower(name_of(c)) == lower(name) || std::to_string(c + 1) == name) return c;
  }
  return std::nullopt;
}

std::string Sheet::name_of(std::size_t column) const {
  return column < header_.size() ? header_[column] : std::to_string(column + 1);
}

std::string Sheet::list_columns() {
  constexpr std::size_t longest = 600;  // bytes, which a message can still hold
  const std::vector<Cells> first = glimpse(1).rows;
  const std::string names =
      fmt::format("{}", fmt::join(header_.empty() && !first.empty() ? first[0] : header_, ", "));
  return fmt::format("its {} is: {}{}", header_.empty() ? "first row" : "header",
                     beginning_of(names, longest),
                     width_ == 1 ? ". If that is several columns, name their --separator" : "");
}

std::string Sheet::describe(const std::string& content) const {
  if (rows_ < promised_rows_) {
    refuse(
        fmt::format("its first lines promise {} rows and it has {}. Copy it again if it is cut "
                    "short; or remove "
                    "that count, if rows were left out on purpose",
                    promised_rows_, rows_));
  }
  std::vector<std::string> parts;
  if (!text_.form.empty()) parts.push_back(text_.form);
  const std::string_view separators = ",;\t| ";
  static const std::vector<std::string> names{"commas", "semicolons", "tabs",
                                              "bars",   "blanks",     "one column"};
  const std::size_t usual = separator_ == '\0' ? separators.size() : separators.find(separator_);
  if (!table_)
    parts.push_back(usual < names.size() ? names[usual]
                                         : fmt::format("separated by {}", separator_));
  if (!quotes_) parts.emplace_back("quotation marks taken as text");
  if (titles_ > 0) parts.push_back(fmt::format("{} title line(s) skipped", titles_));
  std::vector<std::string> used;
  used.reserve(fields());
  for (const std::size_t c : columns_.of_fields)
    used.push_back(c < header_.size() && !header_[c].empty() ? excerpt(header_[c])
                                                             : std::to_string(c + 1));
  if (declared_items_.empty()) {
    parts.emplace_back(header_.empty() ? "no header" : "header");
    parts.push_back(used.empty() ? "no ids, so the rows are numbered from 0"
                                 : fmt::format("column{} {}", used.size() > 1 ? "s" : "",
                                               fmt::join(used, " ")));
  }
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
