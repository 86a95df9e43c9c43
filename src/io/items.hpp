// The records of a job, from one file or from two that are to be linked.
#pragma once

#include "io/sheet.hpp"
#include "records/ids.hpp"

namespace hearsay {

struct ItemList {
  Ids ids;
  bool by_rows = false;          ///< the ids are only places, which shift when the file changes
  std::uint64_t first_file = 0;  ///< of two files, the items of the first; they come first
  /// Three choices among the same cells: for the oracle, for the hints, and for people. Those see
  /// the columns that --text names, and then those that the oracle does.
  RecordTable passed = {}, hinted = {}, shown = {};
  std::uint64_t passed_hash = 0;           ///< by which a journal of version 2 knows them
  std::vector<std::uint64_t> hashes = {};  ///< of each item's further columns, if it has any
  std::vector<std::string> readings = {};  ///< how each file was understood

  [[nodiscard]] std::string preview(Item item) const;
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

void require_rows(const Ids& ids, const std::string& path);

}  // namespace hearsay
