// The records: named columns of text, from one source or several. Every reader fills one, and so
// does Python.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "hearsay/options.hpp"

namespace hearsay {

inline constexpr std::size_t no_column = SIZE_MAX;

class TextColumn {
 public:
  [[nodiscard]] std::size_t size() const { return ends_.size(); }
  [[nodiscard]] std::size_t bytes() const { return text_.size(); }
  std::string_view operator[](std::size_t row) const {
    const std::size_t begin = row == 0 ? 0 : ends_[row - 1];
    return {text_.data() + begin, ends_[row] - begin};
  }
  void push_back(std::string_view cell) { ends_.push_back(text_.append(cell).size()); }

 private:
  std::string text_;
  std::vector<std::size_t> ends_;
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
