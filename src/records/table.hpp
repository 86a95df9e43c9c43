// The records: named columns of text, from one source or several. Every reader fills one, and so
// does Python.
#pragma once

#include <algorithm>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "hearsay/options.hpp"
#include "hearsay/result.hpp"

namespace hearsay {

inline constexpr std::size_t no_column = SIZE_MAX;

class TextColumn {
 public:
  TextColumn() = default;
  /// One below the other. Each holds under 4 GiB.
  explicit TextColumn(std::vector<TextColumn> parts);

  [[nodiscard]] std::size_t size() const { return ends_.size(); }
  [[nodiscard]] std::size_t bytes() const { return text_.size(); }
  std::string_view operator[](std::size_t row) const {
    const std::uint32_t begin = row == 0 ? 0 : ends_[row - 1];
    const auto laps =
        static_cast<std::size_t>(std::ranges::lower_bound(laps_, row) - laps_.begin());
    return {text_.data() + (laps << 32) + begin, ends_[row] - begin};
  }
  void push_back(std::string_view cell) {
    text_.resize(text_.size() + cell.size());  // insert() would copy byte by byte
    cell.copy(text_.data() + text_.size() - cell.size(), cell.size());
    if (text_.size() >> 32 > laps_.size()) laps_.push_back(size());
    ends_.push_back(static_cast<std::uint32_t>(text_.size()));
  }

 private:
  Column<char> text_;
  Column<std::uint32_t> ends_;     ///< their last 32 bits
  std::vector<std::size_t> laps_;  ///< the rows in which those start again from 0
};

/// Copies and selections share their cells, which never change.
class RecordTable {
 public:
  RecordTable() = default;
  /// Of one source. The columns are equally long.
  RecordTable(std::vector<std::string> names, std::vector<TextColumn> columns);
  /// Cut as in `Options::texts`. The first text says how many columns there are.
  explicit RecordTable(std::span<const std::string> texts);

  [[nodiscard]] std::size_t size() const { return sources_.empty() ? 0 : sources_.back().end; }
  [[nodiscard]] std::size_t width() const { return names_.size(); }
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  /// Empty if the record's source lacks the column.
  [[nodiscard]] std::string_view cell(std::size_t row, std::size_t column) const;
  /// The cells from `first` to `end` as in `Options::texts`. It lasts until the thread's next call.
  [[nodiscard]] std::string_view text(std::size_t row, std::size_t first = 0,
                                      std::size_t end = SIZE_MAX) const;

  /// Whether it has no cell with anything but blanks.
  [[nodiscard]] bool is_blank() const;

  /// `no_column` gives one without cells or name.
  [[nodiscard]] RecordTable select(std::span<const std::size_t> columns) const;
  /// Each row at most once.
  [[nodiscard]] RecordTable take(std::span<const Item> rows) const;
  /// Puts another source's records below these, column under column.
  void append(const RecordTable& more);

 private:
  struct Source {
    std::size_t begin = 0, end = 0;
    std::vector<std::shared_ptr<const TextColumn>> columns = {};
  };
  std::vector<std::string> names_;
  std::vector<Source> sources_;
};

}  // namespace hearsay
