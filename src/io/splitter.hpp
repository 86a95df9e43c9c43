// Cuts text into rows of cells.
#pragma once

#include <deque>

#include "io/columns.hpp"

namespace hearsay {

struct Place {
  std::size_t offset = 0, line = 1;
};

struct Syntax {
  char separator = ',';  ///< a space stands for any run of blanks; 0 for whole lines
  bool quotes = true, comments = true;
  bool marks_are_data = false;  ///< ids between blanks may begin with # or %
  std::size_t width = 0;        ///< the cells of a whole row
};

class Splitter {
 public:
  enum Found : std::uint8_t { row, comment, empty_cells, blank_line, fault };

  /// A zero byte follows the text.
  Splitter(std::string_view text, Syntax rules, Place start = {})
      : syntax(rules), place(start), text_(text) {}

  /// Reads what begins at `place`, which is before the text's end.
  Found next();
  /// The next rows and where they begin, without moving on.
  struct Glimpse {
    std::vector<Cells> rows;
    std::vector<Place> places;
    bool broken = false;  ///< a fault ended it
  };
  [[nodiscard]] Glimpse glimpse(std::size_t rows) const;

  Syntax syntax;
  Place place;
  std::vector<std::string_view> cells;
  const char* complaint = nullptr;  ///< about a fault
  std::deque<std::string> made;     ///< the cells that are not in the text as they are

 private:
  bool split_plain_row();
  void split_row();
  std::string_view quoted_cell();
  [[nodiscard]] bool is_comment(std::string_view line) const;

  std::string_view text_;
};

/// A line that begins with # or %. "#12,#13,1" may be a row; "# note" and "%%" plainly are none.
inline bool is_plain_comment(std::string_view line) {
  return line.size() == 1 || line[1] == ' ' || line[1] == '\t' || line[1] == line[0];
}
/// As if it had no quotation marks.
std::size_t count_cells(std::string_view line, char separator);

/// It reads no further than the first line that passes the test.
template <class Test>
bool any_line(std::string_view text, Test passes) {
  for (std::size_t at = 0; at < text.size();) {
    const std::string_view line = text.substr(at, text.find('\n', at) - at);
    if (passes(line)) return true;
    at += line.size() + 1;
  }
  return false;
}

}  // namespace hearsay
