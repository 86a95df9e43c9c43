#include "io/items.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <deque>
#include <map>

#include "hearsay/options.hpp"
#include "io/cells.hpp"
#include "io/line_up.hpp"
#include "io/table.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay {
namespace {

constexpr std::size_t longest_preview = 1000;  // bytes: a person reads no more of a record

using Places = std::vector<std::size_t>;

/// One file, and which of its columns serve what.
struct RecordFile {
  RecordFile(const InputFile& file, const ColumnUse& use)
      : sheet(file.path, Shape::items, file.layout),
        top(sheet.peek(sampled_rows)),
        text(find(file.layout.text)),
        within(find(use.within)) {}

  [[nodiscard]] Places find(std::span<const std::string> names) const {
    Places found;
    for (const std::string& name : names) {
      if (const auto column = sheet.find_column(name)) found.push_back(*column);
    }
    return found;
  }
  [[nodiscard]] bool is_id(std::size_t c) const {
    return sheet.fields() > 0 && c == sheet.column(0);
  }
  [[nodiscard]] bool is_text(std::size_t c) const { return std::ranges::count(text, c) > 0; }

  /// Whether most of the column's filled cells pass the test.
  [[nodiscard]] bool mostly(std::size_t c, bool (*test)(std::string_view)) const {
    std::ptrdiff_t lead = 0;
    for (const Cells& row : top)
      lead += c >= row.size() || row[c].empty() ? 0 : test(row[c]) ? 1 : -1;
    return lead > 0;
  }

  [[nodiscard]] ColumnSample sample(std::size_t c) const {
    ColumnSample column{sheet.name_of(c), {}};
    for (const Cells& row : top) column.cells.push_back(c < row.size() ? row[c] : "");
    if (is_text(c)) column.text_rank = u32(std::ranges::find(text, c) - text.begin());
    return column;
  }

  /// pandas and R write their row numbers in a first column without a name.
  [[nodiscard]] bool is_index(std::size_t c) const { return c == 0 && sheet.name_of(0).empty(); }

  Sheet sheet;
  std::vector<Cells> top;
  Places text, within, further = {};
  /// Those that go to the oracle, and into the hints; `no_column` for one that this file lacks.
  Places passed = {}, hinted = {};
};
using RecordFiles = std::deque<RecordFile>;

/// The files' columns that hold the same thing, with `no_column` for those that have none.
struct Aligned {
  Places columns;
  bool by_place = false;  ///< nothing else spoke for it
};

/// Numbers, codes, addresses and the names of files say little about which items are alike.
bool is_wording(std::string_view cell) {
  return std::ranges::any_of(cell, [](char c) { return c < 0 || std::isalpha(c) != 0; }) &&
         (is_phrase(cell) || cell.find_first_of("0123456789/.") == std::string_view::npos);
}

void require_columns(std::string_view option, std::span<const std::string> names,
                     RecordFiles& files) {
  for (const std::string& name : names) {
    if (std::ranges::any_of(files, [&](const RecordFile& file) {
          return file.sheet.find_column(name).has_value();
        }))
      continue;
    Sheet& first = files[0].sheet;
    if (first.peek(1).empty() && !first.next()) require_rows({}, first.path());
    std::string others;
    for (std::size_t f = 1; f < files.size(); ++f)
      others +=
          fmt::format(". Nor has {}; {}", files[f].sheet.path(), files[f].sheet.list_columns());
    throw InputError(
        fmt::format("{}: {} has no column {}; {}{}. Use these names, or numbers from 1", option,
                    first.path(), excerpt(name), first.list_columns(), others));
  }
}

/// A column that is plainly one file's ids is the other's too, if that has no better.
void share_ids(RecordFile& file, const RecordFile& other) {
  if (!file.sheet.layout().columns.empty() || file.sheet.layout().may_lack_ids ||
      other.sheet.fields() == 0 || other.sheet.ids_by_position() || other.sheet.header().empty() ||
      (file.sheet.fields() > 0 && !file.sheet.ids_by_position()))
    return;
  if (const auto own = file.sheet.find_column(other.sheet.name_of(other.sheet.column(0))))
    file.sheet.take_ids_from(*own);
}

/// Sorts out the columns, once the ids are settled.
void divide_columns(RecordFile& file, const ColumnUse& use) {
  const Sheet& sheet = file.sheet;
  for (std::size_t c = 0; c < sheet.width(); ++c) {
    if (!file.is_id(c)) file.further.push_back(c);
  }
  if (use.passed && sheet.ids_by_position() && sheet.width() > 1 &&
      (file.is_text(sheet.column(0)) || file.mostly(sheet.column(0), is_phrase))) {
    sheet.refuse(fmt::format(
        "the column {} looks like text, and as the ids it would not be among the cells that the "
        "oracle gets. Add --ids rows if the records have no ids, or else name their column with {}",
        excerpt(sheet.name_of(sheet.column(0))), sheet.layout().option));
  }
  for (std::size_t c = 0; c < sheet.width() && use.hinted; ++c) {
    const auto differs = [&](const Cells& row) {
      return c >= std::min(row.size(), file.top[0].size()) || row[c] != file.top[0][c];
    };
    if ((use.whole ? !file.is_id(c) : file.mostly(c, file.is_id(c) ? is_phrase : is_wording)) &&
        (use.whole || std::ranges::any_of(file.top, differs)) &&
        std::ranges::count(file.within, c) == 0)
      file.hinted.push_back(c);
  }
}

/// Lines each file up with the columns of those before it.
std::vector<Aligned> align(const RecordFiles& files, std::span<const Places> wanted) {
  std::vector<Aligned> all;
  std::vector<ColumnSample> earlier;
  for (std::size_t f = 0; f < files.size(); ++f) {
    const RecordFile& file = files[f];
    Places columns = file.further;
    std::ranges::copy_if(wanted[f], std::back_inserter(columns),
                         [&](std::size_t c) { return file.is_id(c); });
    std::vector<ColumnSample> own;
    for (const std::size_t c : columns) own.push_back(file.sample(c));
    for (auto [left, right, by_place] : line_up(earlier, own)) {
      if (left == no_column) {
        left = all.size();
        all.push_back({Places(files.size(), no_column)});
        earlier.push_back(own[right]);
      }
      if (right != no_column) all[left].columns[f] = columns[right];
      all[left].by_place |= by_place;
    }
  }
  return all;
}

/// Gives all files their columns in one order. A column that is hinted in one file is so in the
/// others, unless only its place pairs them.
void share_columns(RecordFiles& files, const ColumnUse& use) {
  std::vector<Places> wanted;
  for (RecordFile& file : files)
    wanted.push_back(use.hinted ? std::exchange(file.hinted, {}) : file.text);
  using Rank = std::pair<std::size_t, std::size_t>;  // the first file that wants it, and its place
  std::map<Rank, Places> hinted;
  std::vector<Places> within;
  for (const auto& [columns, by_place] : align(files, wanted)) {
    Places passed = columns;
    Places cells = columns;
    std::optional<Rank> rank;
    bool is_within = false;
    for (std::size_t f = 0; f < files.size(); ++f) {
      if (files[f].is_id(columns[f])) passed[f] = no_column;
      const auto found = std::ranges::find(wanted[f], columns[f]);
      if (found != wanted[f].end() && !rank) rank = {f, u32(found - wanted[f].begin())};
      if (found == wanted[f].end() && by_place) cells[f] = no_column;
      is_within |= std::ranges::count(files[f].within, columns[f]) > 0;
    }
    for (std::size_t f = 0; f < files.size() && use.passed && std::ranges::min(passed) != no_column;
         ++f)
      files[f].passed.push_back(passed[f]);
    if (rank) hinted[*rank] = cells;
    if (is_within) within.push_back(columns);
  }
  for (std::size_t f = 0; f < files.size(); ++f) {
    RecordFile& file = files[f];
    file.within.clear();
    for (const Places& columns : within) file.within.push_back(columns[f]);
    for (const auto& [rank, cells] : hinted) file.hinted.push_back(cells[f]);
    if (!use.hinted && !hinted.empty() && std::ranges::min(file.hinted) == no_column)
      throw InputError(fmt::format("--text names no column of {}; {}. Add its own to --text",
                                   file.sheet.path(), file.sheet.list_columns()));
  }
}

/// Each column goes under the first of its name that is still free.
void add_whole(Sheet& sheet, const RecordTable& table, ItemList& list) {
  Places places(list.whole.width(), no_column);
  for (std::size_t c = 0; c < table.width(); ++c) {
    std::size_t at = 0;
    while (at < list.whole.width() &&
           (places[at] != no_column || list.whole.names()[at] != table.names()[c]))
      ++at;
    if (at == list.whole.width()) at = places.size();
    places.resize(std::max(places.size(), at + 1));
    places[at] = c;
    if (!sheet.typed()) continue;
    if (!list.typed) list.typed.emplace();
    list.typed->resize(places.size());
    if (c < sheet.typed()->size()) (*list.typed)[at].merge((*sheet.typed())[c]);
  }
  list.whole.append(table.select(places));
}

void add_rows(RecordFile& file, const ColumnUse& use, const std::string& source, ItemList& list) {
  Sheet& sheet = file.sheet;
  Places shown = use.hinted ? Places() : file.hinted;
  std::vector<std::pair<std::size_t, std::uint64_t>> hashed;  // with their names' hashes
  for (const std::size_t c : file.further) {
    if (file.is_index(c)) continue;
    hashed.emplace_back(c, stable_hash(lower(sheet.name_of(c))));
    if (use.shown && std::ranges::count(shown, c) == 0) shown.push_back(c);
  }
  const std::uint64_t before = list.ids.size();
  const RecordTable table = sheet.read_all(list.ids, source);
  for (std::size_t row = 0; row < table.size(); ++row) {
    for (const std::size_t c : file.passed)
      list.passed_hash = sheet.hash_of(table.cell(row, c), list.passed_hash);
  }
  if (!file.further.empty() || !source.empty()) list.hashes.resize(list.ids.size());
  parallel_each(list.hashes.empty() ? 0 : table.size(), [&](std::size_t row) {
    // The sum stays the same if the columns change places, or empty ones are added.
    for (const auto& [c, name] : hashed) {
      if (const std::string_view cell = table.cell(row, c); !cell.empty())
        list.hashes[before + row] += sheet.hash_of(cell, name);
    }
  });
  if (list.ids.size() == before) require_rows({}, sheet.path());
  list.passed.append(table.select(file.passed));
  list.hinted.append(table.select(file.hinted));
  list.shown.append(table.select(shown));
  list.within.append(table.select(file.within));
  if (use.whole) add_whole(sheet, table, list);
  list.files.add(list.ids.size());
  list.by_rows |= sheet.fields() == 0;
  std::vector<std::string> text;
  for (const std::size_t c : file.hinted) {
    if (c != no_column && !(use.whole && use.hinted)) text.push_back(excerpt(sheet.name_of(c)));
  }
  list.readings.push_back(
      sheet.describe(fmt::format("{} items{}{}", list.ids.size() - before,
                                 text.empty() ? "" : " with the text of ", fmt::join(text, " "))));
}

}  // namespace

std::string ItemList::preview(Item item) const {
  std::string text;
  for (std::size_t c = 0; c < shown.width() && text.size() < longest_preview; ++c) {
    if (const std::string_view cell = shown.cell(item, c); !cell.empty())
      text.append(text.empty() ? "" : " | ").append(beginning_of(cell, longest_preview));
  }
  return text;
}

void require_rows(const Ids& ids, const std::string& path) {
  if (ids.size() == 0)
    throw InputError(fmt::format("{} lists no items; give it one row per item", path));
}

ItemList read_items(const std::vector<InputFile>& inputs, const ColumnUse& use) {
  if (inputs.size() > Files::most)
    throw InputError(
        fmt::format("{} files are too many to link; the limit is {}, so join some first",
                    inputs.size(), Files::most));
  RecordFiles files;
  for (const InputFile& input : inputs) files.emplace_back(input, use);
  require_columns("--text", inputs[0].layout.text, files);
  require_columns("--within", use.within, files);
  for (RecordFile& file : files) {
    for (const RecordFile& other : files) share_ids(file, other);
  }
  for (RecordFile& file : files) divide_columns(file, use);
  if (files.size() > 1) {
    share_columns(files, use);
  } else {
    if (!use.hinted) files[0].hinted = files[0].text;
    if (use.passed) files[0].passed = files[0].further;
  }
  ItemList list;
  for (std::size_t f = 0; f < files.size(); ++f)
    add_rows(files[f], use, files.size() > 1 ? Files::prefix(f) : "", list);
  return list;
}

}  // namespace hearsay
