// The second layer under every reader: text becomes rows of cells. It finds the separator, and
// steps over comments, blank rows, a title and the header.
#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "io/text_file.hpp"

namespace hearsay {

/// What a reader needs in one column.
struct Field {
  const char* role;
  std::vector<std::string_view> names;  ///< header cells that announce it, in lower case
  bool is_answer = false;               ///< its cells are numbers or yes/no words
};

/// The user's word on a file's layout.
struct Layout {
  std::vector<std::string> columns = {};  ///< names, or positions from 1; one per field
  std::optional<bool> header = {};
};

class Sheet {
 public:
  Sheet(const std::string& path, std::vector<Field> fields, const Layout& layout = {});
  Sheet(const Sheet&) = delete;
  Sheet& operator=(const Sheet&) = delete;

  /// Moves to the next row of data. Cells stay valid as long as the sheet.
  bool next();
  /// The current row's cell for a field.
  std::string_view operator[](std::size_t field) const { return cells_[columns_[field]]; }
  /// The same as an id: never empty, and without a protecting apostrophe.
  [[nodiscard]] std::string_view id(std::size_t field) const;

  [[nodiscard]] const std::vector<std::string_view>& cells() const { return cells_; }
  [[nodiscard]] const std::vector<std::string>& header() const { return header_; }
  /// Whether the header uses the usual names, rather than merely looking like one.
  [[nodiscard]] bool has_known_header() const { return names_fields(header_, {}); }
  [[nodiscard]] std::size_t column(std::size_t field) const { return columns_[field]; }
  [[nodiscard]] std::size_t width() const { return width_; }
  [[nodiscard]] std::size_t line() const { return line_; }
  /// The order of a Matrix Market matrix; 0 for other files.
  [[nodiscard]] std::size_t matrix_order() const { return matrix_order_; }

  /// How the file was understood, in a few words.
  [[nodiscard]] std::string describe() const;
  [[noreturn]] void fail(const std::string& why) const;
  [[noreturn]] void fail_at(std::size_t line, const std::string& why) const;

 private:
  struct Glimpse {
    std::size_t offset = 0, line = 0;
    std::vector<std::string> cells;
  };

  bool read_row();
  bool split_row();
  [[nodiscard]] bool is_comment(std::string_view line) const;
  std::string_view quoted_cell();
  std::vector<Glimpse> glimpse(char separator);
  void read_matrix_market();
  void choose_separator();
  /// Steps over the rows before this one, as titles.
  void skip_to(std::span<const Glimpse> rows, const Glimpse& row);
  void find_header(const std::vector<Glimpse>& rows, const Layout& layout);
  void choose_columns(const Layout& layout);
  [[nodiscard]] bool names_fields(const std::vector<std::string>& cells,
                                  const Layout& layout) const;

  std::string path_;
  Text text_;
  std::vector<Field> fields_;
  char separator_ = 0;  ///< a space stands for any run of blanks; 0 for whole lines
  std::size_t offset_ = 0, line_ = 0, next_line_ = 1, width_ = 0, titles_ = 0, marked_rows_ = 0;
  std::size_t matrix_order_ = 0;
  bool glimpsing_ = false, pattern_ = false;
  std::vector<std::string_view> cells_;
  std::vector<std::string> header_;
  std::vector<std::size_t> columns_;
};

}  // namespace hearsay
