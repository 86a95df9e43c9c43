#include "io/items.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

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
  explicit RecordFile(const InputFile& file)
      : sheet(file.path, Shape::items, file.layout), top(sheet.peek(sampled_rows)) {
    for (const std::string& name : file.layout.text) {
      if (const auto column = sheet.find_column(name)) text.push_back(*column);
    }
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

  [[nodiscard]] std::vector<ColumnSample> samples(const Places& columns) const {
    std::vector<ColumnSample> all;
    for (const std::size_t c : columns) {
      ColumnSample& column = all.emplace_back(ColumnSample{sheet.name_of(c), {}});
      for (const Cells& row : top) column.cells.push_back(c < row.size() ? row[c] : "");
      if (is_text(c)) column.text_rank = u32(std::ranges::find(text, c) - text.begin());
    }
    return all;
  }

  /// pandas and R write their row numbers in a first column without a name.
  [[nodiscard]] bool is_index(std::size_t c) const { return c == 0 && sheet.name_of(0).empty(); }

  Sheet sheet;
  std::vector<Cells> top;
  Places text, further = {};
  /// Those that go to the oracle, and into the hints; `no_column` for one that this file lacks.
  Places passed = {}, hinted = {};
};

/// Numbers, codes, addresses and the names of files say little about which items are alike.
bool is_wording(std::string_view cell) {
  return std::ranges::any_of(cell, [](char c) { return c < 0 || std::isalpha(c) != 0; }) &&
         (is_phrase(cell) || cell.find_first_of("0123456789/.") == std::string_view::npos);
}

[[noreturn]] void refuse_text(const std::string& name, RecordFile& file, RecordFile* other) {
  if (file.sheet.peek(1).empty() && !file.sheet.next()) require_rows({}, file.sheet.path());
  throw InputError(fmt::format(
      "--text: {} has no column {}; {}{}. Use these names, or numbers from 1", file.sheet.path(),
      excerpt(name), file.sheet.list_columns(),
      other == nullptr
          ? ""
          : fmt::format(". Nor has {}; {}", other->sheet.path(), other->sheet.list_columns())));
}

/// A column that is plainly one file's ids is the other's too, if that has no better.
void share_ids(RecordFile& file, const RecordFile& other) {
  if (!file.sheet.layout().columns.empty() || other.sheet.fields() == 0 ||
      other.sheet.ids_by_position() || other.sheet.header().empty() ||
      (file.sheet.fields() > 0 && !file.sheet.ids_by_position()))
    return;
  if (const auto own = file.sheet.find_column(other.sheet.name_of(other.sheet.column(0))))
    file.sheet.take_ids_from(*own);
}

/// Sorts out the columns, once the ids are settled.
void divide_columns(RecordFile& file, ColumnUse use) {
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
    if (file.mostly(c, file.is_id(c) ? is_phrase : is_wording) &&
        std::ranges::any_of(file.top, differs))
      file.hinted.push_back(c);
  }
}

/// Gives both files their passed and hinted columns, in one order. A column that is hinted in one
/// file is so in the other, unless only its place pairs them.
void pair_columns(RecordFile& first, RecordFile& second, ColumnUse use) {
  const std::array files{&first, &second};
  std::array<Places, 2> columns{first.further, second.further};
  std::array<Places, 2> wanted;
  for (const std::size_t side : {0U, 1U}) {
    RecordFile& file = *files[side];
    wanted[side] = use.hinted ? std::exchange(file.hinted, {}) : file.text;
    for (const std::size_t c : wanted[side]) {
      if (file.is_id(c)) columns[side].push_back(c);
    }
  }
  std::vector<std::pair<std::size_t, std::array<std::size_t, 2>>> hinted;  // with their ranks
  for (const ColumnPair& pair : line_up(first.samples(columns[0]), second.samples(columns[1]))) {
    const std::array both{pair.left == no_column ? no_column : columns[0][pair.left],
                          pair.right == no_column ? no_column : columns[1][pair.right]};
    std::array cells{first.is_id(both[0]) ? no_column : both[0],
                     second.is_id(both[1]) ? no_column : both[1]};
    if (use.passed && std::min(cells[0], cells[1]) != no_column) {
      for (const std::size_t side : {0U, 1U}) files[side]->passed.push_back(cells[side]);
    }
    std::size_t rank = no_column;
    for (const std::size_t side : {1U, 0U}) {
      const auto found = std::ranges::find(wanted[side], both[side]);
      const bool is_wanted = found != wanted[side].end();
      if (is_wanted) rank = side * wanted[0].size() + u32(found - wanted[side].begin());
      cells[side] = is_wanted || !pair.by_place ? both[side] : no_column;
    }
    if (rank != no_column) hinted.emplace_back(rank, cells);
  }
  std::ranges::sort(hinted);
  for (const std::size_t side : {0U, 1U}) {
    RecordFile& file = *files[side];
    for (const auto& [rank, cells] : hinted) file.hinted.push_back(cells[side]);
    if (!use.hinted && !hinted.empty() && std::ranges::min(file.hinted) == no_column)
      throw InputError(fmt::format("--text names no column of {}; {}. Add its own to --text",
                                   file.sheet.path(), file.sheet.list_columns()));
  }
}

void add_rows(RecordFile& file, ColumnUse use, const std::string& source, ItemList& list) {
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
  list.by_rows |= sheet.fields() == 0;
  std::vector<std::string> text;
  for (const std::size_t c : file.hinted) {
    if (c != no_column) text.push_back(excerpt(sheet.name_of(c)));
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

ItemList read_items(const InputFile& file, ColumnUse use, const InputFile& second) {
  RecordFile one(file);
  std::optional<RecordFile> other;
  if (second) other.emplace(second);
  for (const std::string& name : file.layout.text) {
    if (!one.sheet.find_column(name) && !(other && other->sheet.find_column(name)))
      refuse_text(name, one, other ? &*other : nullptr);
  }
  if (other) {
    share_ids(one, *other);
    share_ids(*other, one);
    divide_columns(*other, use);
  }
  divide_columns(one, use);
  if (other) {
    pair_columns(one, *other, use);
  } else {
    if (!use.hinted) one.hinted = one.text;
    if (use.passed) one.passed = one.further;
  }
  ItemList list;
  add_rows(one, use, other ? "a:" : "", list);
  if (!other) return list;
  list.first_file = list.ids.size();
  add_rows(*other, use, "b:", list);
  return list;
}

}  // namespace hearsay
