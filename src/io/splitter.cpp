#include "io/splitter.hpp"

#include <algorithm>

#include "io/cells.hpp"
#include "io/text_file.hpp"

namespace hearsay {

std::size_t count_cells(std::string_view line, char separator) {
  return 1 + static_cast<std::size_t>(std::ranges::count_if(
                 line, [&](char c) { return c == separator || (separator == ' ' && c == '\t'); }));
}

bool Splitter::is_comment(std::string_view line) const {
  if (!syntax.comments || (!line.starts_with('#') && !line.starts_with('%')) ||
      line[0] == syntax.separator)
    return false;
  const bool goes_on = std::ranges::count(line, '"') % 2 == 1 &&
                       line.find(std::string{syntax.separator, '"'}) < line.size();
  return is_plain_comment(line) ||
         (count_cells(line, syntax.separator) < syntax.width && !goes_on) ||
         (syntax.separator == ' ' && !syntax.marks_are_data);
}

std::string_view Splitter::quoted_cell() {
  const char* const text = text_.data();
  const std::size_t begin = ++place.offset;
  for (;; ++place.offset) {
    if (place.offset == text_.size())
      complaint =
          "a quotation mark is never closed; close it, or double it if it is part of the text";
    if (place.offset - begin > max_line_bytes)
      complaint =
          "a cell is longer than the limit of 1 MiB; shorten it, or close its quotation mark";
    if (complaint != nullptr) return "";
    const char c = text[place.offset];
    if (c == '"' && text[++place.offset] != '"') break;
    place.line += c == '\n' ? 1 : 0;
  }
  std::string_view cell(&text[begin], place.offset - 1 - begin);
  if (cell.find('"') != std::string_view::npos) {
    std::string& single = made.emplace_back();
    for (std::size_t i = 0; i < cell.size(); i += cell[i] == '"' ? 2U : 1U) single += cell[i];
    cell = single;
  }
  return cell;
}

// Most rows have no quotes, no empty cell and nothing to trim. False if this one may not be such.
bool Splitter::split_plain_row() {
  const char* at = text_.data() + place.offset;
  const char separator = syntax.separator;
  cells.clear();
  while (true) {
    const char* const begin = at;
    while (static_cast<signed char>(*at) > '"' && *at != separator) ++at;
    if (at == begin) return false;
    cells.emplace_back(begin, static_cast<std::size_t>(at - begin));
    at += at[0] == '\r' && at[1] == '\n' ? 1 : 0;
    if (*at == '\n') break;
    if (*at++ != separator || separator == '\0') return false;
  }
  place.offset = static_cast<std::size_t>(at + 1 - text_.data());
  return true;
}

void Splitter::split_row() {
  const char* const text = text_.data();
  const auto ends_cell = [&](char c) {
    return c == '\n' || c == '\0' || c == syntax.separator ||
           (syntax.separator == ' ' && c == '\t');
  };
  const auto skip_blanks = [&] {
    while (text[place.offset] == ' ' || text[place.offset] == '\r' ||
           (text[place.offset] == '\t' && syntax.separator != '\t'))
      ++place.offset;
  };
  cells.clear();
  while (true) {
    skip_blanks();
    if (text[place.offset] == '"' && syntax.quotes) {
      cells.push_back(quoted_cell());
      skip_blanks();
      if (complaint == nullptr && syntax.separator != ' ' && !ends_cell(text[place.offset]))
        complaint =
            "text follows a closing quotation mark; quote the whole cell, and double the marks "
            "inside it";
      if (complaint != nullptr) return;
    } else {
      const std::size_t begin = place.offset;
      while (!ends_cell(text[place.offset])) ++place.offset;
      cells.push_back(trim({&text[begin], place.offset - begin}));
    }
    if (syntax.separator == ' ') skip_blanks();
    if (text[place.offset] == '\n' || text[place.offset] == '\0') break;
    place.offset += syntax.separator == ' ' ? 0 : 1;
  }
  place.offset = std::min(place.offset + 1, text_.size());
}

Splitter::Found Splitter::next() {
  ++place.line;
  const char first = text_[place.offset];
  if (first == '#' || first == '%' || first == ' ') {
    const std::string_view line =
        text_.substr(place.offset, text_.find('\n', place.offset) - place.offset);
    if (is_comment(trim(line))) {
      place.offset = std::min(place.offset + line.size() + 1, text_.size());
      return comment;
    }
  }
  if (split_plain_row()) return row;
  complaint = nullptr;
  split_row();
  if (complaint != nullptr) return fault;
  if (!std::ranges::all_of(cells, &std::string_view::empty)) return row;
  return cells.size() > 1 || first == '"' ? empty_cells : blank_line;
}

Splitter::Glimpse Splitter::glimpse(std::size_t rows) const {
  Glimpse seen;
  for (Splitter ahead(text_, syntax, place);
       seen.rows.size() < rows && !seen.broken && ahead.place.offset < text_.size();) {
    const Place start = ahead.place;
    const Found found = ahead.next();
    seen.broken = found == fault;
    if (found != row) continue;
    seen.rows.emplace_back(ahead.cells.begin(), ahead.cells.end());
    seen.places.push_back(start);
  }
  return seen;
}

}  // namespace hearsay
