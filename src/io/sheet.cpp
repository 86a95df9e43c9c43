// Splits rows into cells. sheet_layout.cpp works out the layout beforehand.
#include "io/sheet.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/cells.hpp"

namespace hearsay {

void Sheet::fail_at(std::size_t line, const std::string& why) const {
  throw InputError(fmt::format("{}, line {}: {}", path_, line, why));
}

void Sheet::fail(const std::string& why) const { fail_at(line_, why); }

bool Sheet::is_comment(std::string_view line) const {
  if (!line.starts_with('#') && !line.starts_with('%')) return false;
  // "#12,#13,1" is a row whose ids begin with the mark; "# note" and "%%" are comments.
  if (line.size() == 1 || line[1] == ' ' || line[1] == '\t' || line[1] == line[0]) return true;
  if (separator_ == ' ') return true;
  return separator_ != 0 && static_cast<std::size_t>(std::ranges::count(line, separator_)) + 1 <
                                std::max(width_, fields_.size());
}

std::string_view Sheet::quoted_cell() {
  std::string& text = text_.content;
  const std::size_t begin = ++offset_;
  std::size_t end = begin;  // doubled quotes are undone in place
  for (;; ++offset_) {
    if (offset_ == text.size() || offset_ - begin > max_line_bytes) {
      fail("a quotation mark is never closed; close it, or double it if it is part of the text");
    }
    const char c = text[offset_];
    if (c == '"' && text[++offset_] != '"') break;
    next_line_ += c == '\n' ? 1 : 0;
    if (!glimpsing_) text[end] = c;
    ++end;
  }
  return {&text[begin], end - begin};
}

bool Sheet::split_row() {
  const std::string& text = text_.content;
  const auto ends_cell = [&](char c) {
    return c == '\n' || c == '\0' || c == separator_ || (separator_ == ' ' && c == '\t');
  };
  const auto skip_blanks = [&] {
    while (text[offset_] == ' ' || text[offset_] == '\r' ||
           (text[offset_] == '\t' && separator_ != '\t'))
      ++offset_;
  };
  cells_.clear();
  bool filled = false;
  while (true) {
    skip_blanks();
    if (text[offset_] == '"') {
      cells_.push_back(quoted_cell());
      skip_blanks();
      if (separator_ != ' ' && !ends_cell(text[offset_])) {
        fail(
            "text follows a closing quotation mark; quote the whole cell, and double the marks "
            "inside it");
      }
    } else {
      const std::size_t begin = offset_;
      while (!ends_cell(text[offset_])) ++offset_;
      cells_.push_back(trim({&text[begin], offset_ - begin}));
    }
    filled |= !cells_.back().empty();
    if (separator_ == ' ') skip_blanks();
    if (text[offset_] == '\n' || text[offset_] == '\0') break;
    offset_ += separator_ == ' ' ? 0 : 1;
  }
  offset_ = std::min(offset_ + 1, text.size());
  return filled;
}

bool Sheet::read_row() {
  const std::string_view text = text_.content;
  while (offset_ < text.size()) {
    line_ = next_line_++;
    const char first = text[offset_];
    if (first == '#' || first == '%' || first == ' ') {
      const std::string_view line = text.substr(offset_, text.find('\n', offset_) - offset_);
      if (is_comment(trim(line))) {
        offset_ = std::min(offset_ + line.size() + 1, text.size());
        continue;
      }
      marked_rows_ += first != ' ' && !glimpsing_ ? 1 : 0;
    }
    if (split_row()) return true;
  }
  return false;
}

bool Sheet::next() {
  // Files joined end to end repeat their header.
  do {
    if (!read_row()) return false;
  } while (std::ranges::equal(cells_, header_));
  if (pattern_) cells_.emplace_back("1");
  while (cells_.size() > width_ && cells_.back().empty()) cells_.pop_back();
  if (cells_.size() > width_ && separator_ != ' ') {
    fail(
        fmt::format("this row has {} cells and the others have {}; quote text that holds the "
                    "separator",
                    cells_.size(), width_));
  }
  for (std::size_t field = 0; field < fields_.size(); ++field) {
    if (columns_[field] < cells_.size()) continue;
    fail(fmt::format("this row has no {} (column {}); complete or remove the row",
                     fields_[field].role, columns_[field] + 1));
  }
  return true;
}

std::string_view Sheet::id(std::size_t field) const {
  const std::string_view cell = (*this)[field];
  if (cell.empty())
    fail(fmt::format("the {} is empty; fill it in or remove the row", fields_[field].role));
  return unprotect(cell);
}

std::string Sheet::describe() const {
  std::vector<std::string> parts;
  if (!text_.form.empty()) parts.push_back(text_.form);
  const std::string_view separators = ",;\t| ";
  static const std::vector<std::string> names{"commas", "semicolons", "tabs",
                                              "bars",   "blanks",     "one column"};
  parts.push_back(matrix_order_ > 0
                      ? "Matrix Market"
                      : names[std::min(separators.find(separator_), separators.size())]);
  if (titles_ > 0) parts.push_back(fmt::format("{} title line(s) skipped", titles_));
  std::vector<std::string> used;
  used.reserve(columns_.size());
  for (const std::size_t c : columns_)
    used.push_back(c < header_.size() ? excerpt(header_[c]) : std::to_string(c + 1));
  parts.push_back(fmt::format("{}, column{} {}", header_.empty() ? "no header" : "header",
                              used.size() > 1 ? "s" : "", fmt::join(used, " ")));
  if (marked_rows_ > 0) {
    parts.push_back(fmt::format(
        "{} row(s) beginning with # or % read as data (a comment needs a blank after the mark)",
        marked_rows_));
  }
  return fmt::format("{}", fmt::join(parts, ", "));
}

}  // namespace hearsay
