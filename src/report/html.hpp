// The pieces that report pages are made of.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace hearsay::html {

/// Every piece of a user's text passes through here.
std::string escape(std::string_view text);

/// A heading and a line that says how to read what follows.
std::string section(std::string_view title, std::string_view note);

/// The same with its body, which shows when the heading is clicked.
std::string folded(std::string_view title, std::string_view note, std::string_view body);

using Row = std::vector<std::string>;
/// Cells are HTML. Columns whose heading begins with '<' are aligned left. A row whose first cell
/// is empty continues the one before it.
std::string table(const Row& headings, const std::vector<Row>& rows);

std::string bar(double share);

struct Series {
  std::string name;
  std::vector<std::pair<double, double>> points;
  std::size_t colour = 0;
  bool dashed = false;
};

/// An SVG chart of lines with markers. With `logarithmic`, points must be positive.
std::string chart(const std::vector<Series>& series, std::string_view x_label,
                  std::string_view y_label, bool logarithmic);

}  // namespace hearsay::html
