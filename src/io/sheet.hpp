// The second layer under every reader: the rows of a file or of a table in memory, with the columns
// that the reader needs.
#pragma once

#include <functional>
#include <memory>
#include <string_view>

#include "io/cells.hpp"
#include "io/dialect.hpp"
#include "io/text_file.hpp"

namespace hearsay {

class Sheet {
 public:
  /// `known` are the items that its ids must be among, if any.
  Sheet(const std::string& path, Shape shape, const Layout& layout = {},
        const Ids* known = nullptr);
  Sheet& operator=(const Sheet&) = delete;

  /// Moves to the next row of data. Cells stay valid as long as the sheet.
  bool next();
  /// Reads all rows, and returns them. Each one's id, or else its number, is added to `ids` after
  /// the prefix, and must be new. A second field is added to `names`, and its number to `labels`.
  RecordTable read_all(Ids& ids, const std::string& prefix, Ids* names = nullptr,
                       std::vector<Item>* labels = nullptr);
  /// Reads all rows that are left, some parts of the text at a time. read(part, slot) takes the
  /// rows of one part, beside other such calls, and may be repeated. accept(slot) then follows in
  /// the text's order, while the part's cells are still valid. Slots are below parts_at_once().
  void read_in_parts(const std::function<void(Sheet&, std::size_t)>& read,
                     const std::function<void(std::size_t)>& accept);
  static std::size_t parts_at_once();
  /// No row begins on a later line.
  [[nodiscard]] std::size_t last_line() const;
  /// The line after the current row.
  [[nodiscard]] std::size_t next_line() const { return splitter_.place.line; }

  /// Of the current row; empty if it lacks the column.
  [[nodiscard]] std::string_view cell(std::size_t column) const {
    return column < cells_.size() ? cells_[column] : "";
  }
  /// The hash of one of its cells, as run folders store it.
  [[nodiscard]] std::uint64_t hash_of(std::string_view cell, std::uint64_t seed) const;
  /// The current row's cell for a field.
  std::string_view operator[](std::size_t field) const { return cells_[column(field)]; }
  /// The same as an id: never empty, without a protecting apostrophe, and with its source where
  /// ids repeat between sources.
  std::string_view id(std::size_t field) {
    const std::string_view cell = (*this)[field];
    const bool plain = !cell.empty() && cell[0] != '\'' && layout_.numeric_ids != true &&
                       !qualified_ && !layout_.linked && code_column_ == SIZE_MAX;
    return plain ? cell : made_id(field);
  }
  /// Whether lower scores are more alike, by the user's word or the column's name.
  [[nodiscard]] bool holds_distances() const;

  /// Whether its answers are votes by voters whom it names.
  [[nodiscard]] bool has_voters() const {
    return columns_.worker != no_column || !columns_.raters.empty();
  }
  /// Calls visit(voter, column) for each column with a vote of the current row.
  template <class Visit>
  void for_each_vote(Visit visit) const {
    if (columns_.raters.empty()) return visit(unprotect(cell(columns_.worker)), column(2));
    for (const std::size_t c : columns_.raters) {
      if (!cell(c).empty()) visit(header()[c], c);
    }
  }
  /// Whether the current row is work that was rejected. Such rows are skipped, unless they answer
  /// this very run's questions, and so may take a vote back.
  [[nodiscard]] bool is_rejected() const {
    return columns_.status != no_column && lower(cell(columns_.status)) == "rejected";
  }

  /// Takes the items' ids from this column, in place of the one that was chosen.
  void take_ids_from(std::size_t column);
  /// Makes ids that stand in both id columns two items, as "a:7" and "b:7".
  void separate_sides();

  [[nodiscard]] const std::vector<std::string_view>& cells() const { return cells_; }
  [[nodiscard]] const Cells& header() const { return dialect_.header; }
  /// Whether the header was more than a guess from how its cells look.
  [[nodiscard]] bool has_known_header() const { return dialect_.known_header; }
  [[nodiscard]] std::size_t fields() const { return columns_.of_fields.size(); }
  [[nodiscard]] std::size_t column(std::size_t field) const { return columns_.of_fields[field]; }
  [[nodiscard]] bool ids_by_position() const { return columns_.by_position; }
  [[nodiscard]] std::size_t width() const { return dialect_.syntax.width; }
  [[nodiscard]] std::size_t line() const { return line_; }
  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] const Layout& layout() const { return layout_; }
  /// By column, if it is a workbook's.
  [[nodiscard]] std::optional<std::vector<TypedCells>>& typed() { return text_.typed; }
  /// The items that a graph format lists apart from its pairs.
  [[nodiscard]] const Cells& declared_items() const { return declared_items_; }

  /// By its name, in any case if need be, or by its number from 1.
  [[nodiscard]] std::optional<std::size_t> find_column(std::string_view name) const;
  /// Its name, or else its number from 1.
  [[nodiscard]] std::string name_of(std::size_t column) const;
  /// The next rows, without moving on.
  std::vector<Cells> peek(std::size_t rows);
  /// The columns, for a message: by the header, or else by the first row.
  [[nodiscard]] std::string list_columns();

  /// Once all rows are read: how the file was understood. `content` is the reader's word on what
  /// they held. Throws InputError if some that it promised are missing.
  [[nodiscard]] std::string describe(const std::string& content) const;
  [[noreturn]] void refuse(const std::string& why) const;
  [[noreturn]] void fail(const std::string& why) const;
  [[noreturn]] void fail_at(std::size_t line, const std::string& why) const;

 private:
  Sheet(const Sheet&) = default;  ///< shares the text

  /// Unless it is `strict`, it counts and refuses nothing, and ends at a fault.
  bool read_row(bool strict);
  std::string_view made_id(std::size_t field);
  /// The cell, with the blanks that stood around it.
  [[nodiscard]] std::string_view as_typed(std::string_view cell) const;
  [[nodiscard]] bool is_padding_row() const;
  /// Throws unless the row can be given the sheet's width.
  void fit_row();
  /// Makes this copy a part: the rows that begin from `start` to `end`.
  void aim(Place start, std::size_t end, bool after_rows);
  [[nodiscard]] std::vector<Place> cut_into_parts() const;
  /// Throws if it may be a row.
  void check_comment(std::string_view line) const;
  /// Throws if a row of several lines is rather several rows between two stray quotation marks.
  void check_quotes(std::string_view row) const;
  /// Calls `visit` on the rows that are left while it returns true, without moving on.
  void scan(const std::function<bool()>& visit);

  void open_text();
  void doubt_ids();
  void find_repeated_ids(const std::function<std::string_view(std::size_t)>& source_of);

  std::string path_;
  Shape shape_;
  Layout layout_;
  const Ids* known_;
  std::shared_ptr<Text> shared_text_;
  Text& text_ = *shared_text_;
  std::optional<RecordTable> table_;  ///< in the place of the text, whose offsets are then its rows
  Dialect dialect_;
  Splitter splitter_{"", {}};
  std::vector<std::string_view> cells_;
  bool qualified_ = false;
  bool after_rows_ = false;  ///< in a part: whether the text has rows before it
  std::size_t line_ = 0, last_column_ = 0, rows_ = 0;
  std::size_t marked_rows_ = 0, repeated_headers_ = 0, empty_rows_ = 0, padding_rows_ = 0,
              rejected_rows_ = 0;
  std::size_t lead_ = 0;  ///< the column that was written first
  /// It names each pair in a way that no spreadsheet alters.
  std::size_t code_column_ = SIZE_MAX;
  std::optional<std::uint64_t> fingerprint_;  ///< that its codes must bear
  Cells declared_items_;
  Columns columns_;
};

}  // namespace hearsay
