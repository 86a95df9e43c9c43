// The records of a job, from one file or from several that are to be linked.
#pragma once

#include "io/sheet.hpp"
#include "records/files.hpp"
#include "records/ids.hpp"

namespace hearsay {

struct ItemList {
  Ids ids;
  bool by_rows = false;  ///< the ids are only places, which shift when the file changes
  Files files = {};
  /// Three choices among the same cells: for the oracle, for the hints, and for people. Those see
  /// the columns that --text names, and then those that the oracle does.
  RecordTable passed = {}, hinted = {}, shown = {};
  RecordTable within = {};  ///< the columns of --within
  RecordTable whole = {};   ///< every column of every file, by name, if they are to be given back
  std::optional<std::vector<TypedCells>> typed = {};  ///< of those, if a file was a workbook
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
  std::vector<std::string> within = {};
  bool whole = false;  ///< all are given back, and any may be `hinted`
};

/// With several files, the ids become "a:id", "b:id" and so on.
ItemList read_items(const std::vector<InputFile>& inputs, const ColumnUse& use = {});

void require_rows(const Ids& ids, const std::string& path);

}  // namespace hearsay
