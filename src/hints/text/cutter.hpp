// Cuts a cell into pieces, so that cells which mean much the same share many. The kinds of columns
// differ only here.
#pragma once

#include "hints/text/fields.hpp"
#include "hints/text/fold.hpp"

namespace hearsay {

/// For one thread.
class Cutter {
 public:
  /// Set in the hash of a *word*: a piece that says something apart from the cell's other words.
  static constexpr std::uint64_t word_bit = 1;

  /// Appends to both lists. A piece may come several times.
  void cut(const Field& field, const RecordTable& records, std::size_t row);

  std::vector<std::uint64_t> pieces;
  std::vector<std::uint64_t> numbers;  ///< in free text, where they tell sizes and models apart

 private:
  void add(std::uint64_t piece, bool is_word = false);
  /// Cells of `width` on a line, in so many grids that are shifted against each other.
  void add_cells(double at, double width, unsigned grids, std::uint64_t kind);
  void cut_word(std::string_view word);
  void cut_text(std::string_view text);
  void cut_code(std::string_view text);
  void cut_numbers(std::string_view text);
  void cut_date(std::string_view text, Date::Form form);
  bool cut_amount(std::string_view text, char decimal_mark);
  bool cut_place(const Field& field, const RecordTable& records, std::size_t row);
  void cut_sequence(std::string_view text, const Field& field, std::size_t records);

  Folded folded_;
  std::string glued_, initials_;
};

}  // namespace hearsay
