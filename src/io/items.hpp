// The records of a job, from one file or from two that are to be linked.
#pragma once

#include "io/ids.hpp"
#include "io/sheet.hpp"

namespace hearsay {

struct ItemList {
  Ids ids;
  bool by_rows = false;          ///< the ids are only places, which shift when the file changes
  std::uint64_t first_file = 0;  ///< of two files, the items of the first; they come first
  std::vector<std::string> column_names = {};  ///< of the further columns
  std::vector<std::string> columns = {};       ///< their cells, item after item; empty unless kept
  std::vector<std::string> texts = {};         ///< as `Options::texts` takes them
  /// What people are shown of each item: the columns that --text names, and then those that the
  /// oracle sees. None in a very long list.
  std::vector<std::string> previews = {};
  std::vector<std::uint64_t> hashes = {};  ///< of each item's further columns, if it has any
  std::vector<std::string> readings = {};  ///< how each file was understood

  [[nodiscard]] std::span<const std::string> columns_of(Item item) const {
    return std::span(columns).subspan(item * column_names.size(), column_names.size());
  }
  [[nodiscard]] std::string_view preview(Item item) const {
    return item < previews.size() ? std::string_view(previews[item]) : "";
  }
};

struct InputFile {
  std::string path = {};  ///< empty for none
  Layout layout = {};

  explicit operator bool() const { return !path.empty(); }
};

/// What becomes of the columns that --text does not name.
struct ColumnUse {
  bool passed = false;  ///< they are kept for the oracle
  bool shown = false;   ///< to people
  bool hinted = false;  ///< those that hold words are the items' text
};

/// With a `second` file, the ids become "a:id" and "b:id".
ItemList read_items(const InputFile& file, ColumnUse use = {}, const InputFile& second = {});

/// Throws InputError, with the sheet's line, if the id is among them already.
void add_once(const Sheet& sheet, std::string_view id, Ids& ids);
void require_rows(const Ids& ids, const std::string& path);

}  // namespace hearsay
