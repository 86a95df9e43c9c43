#include "io/items.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "io/cells.hpp"
#include "io/table.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

constexpr std::size_t most_previews = 1'000'000;  // they take as much memory as the file
constexpr std::size_t longest_preview = 1000;     // bytes: a person reads no more of a record
constexpr std::size_t no_column = SIZE_MAX;

using Places = std::vector<std::size_t>;

/// One file, and which of its columns serve what.
struct RecordFile {
  explicit RecordFile(const InputFile& file) : sheet(file.path, Shape::items, file.layout) {
    for (std::size_t c = 0; c < sheet.width(); ++c) {
      if (sheet.fields() == 0 || c != sheet.column(0)) further.push_back(c);
    }
    for (const std::string& name : file.layout.text) {
      if (const auto column = sheet.find_column(name)) text.push_back(*column);
    }
  }

  [[nodiscard]] std::string_view cell(std::size_t column) const {
    return column < sheet.cells().size() ? sheet.cells()[column] : "";
  }

  [[nodiscard]] std::string preview() const {
    std::string shown;
    const auto add = [&](std::size_t c) {
      if (!cell(c).empty() && shown.size() < longest_preview)
        shown.append(shown.empty() ? "" : " | ").append(beginning_of(cell(c), longest_preview));
    };
    std::ranges::for_each(text, add);
    for (const std::size_t c : further) {
      if (std::ranges::count(text, c) == 0 && !is_index(c)) add(c);
    }
    return shown;
  }

  /// It stays the same if the columns change places, or empty ones are added.
  [[nodiscard]] std::uint64_t hash(std::span<const std::uint64_t> names) const {
    std::uint64_t sum = 0;
    for (const std::size_t c : further)
      sum += cell(c).empty() || is_index(c) ? 0 : stable_hash(cell(c), names[c]);
    return sum;
  }

  /// pandas and R write their row numbers in a first column without a name.
  [[nodiscard]] bool is_index(std::size_t c) const { return c == 0 && sheet.name_of(0).empty(); }

  Sheet sheet;
  Places further, text;
  Places passed = {};  ///< to the oracle; `no_column` for one that only the other file has
};

[[noreturn]] void refuse_text(const std::string& name, RecordFile& file, RecordFile* other) {
  if (file.sheet.peek(1).empty() && !file.sheet.next()) require_rows({}, file.sheet.path());
  throw InputError(fmt::format(
      "--text: {} has no column {}; {}{}. Use these names, or numbers from 1", file.sheet.path(),
      excerpt(name), file.sheet.list_columns(),
      other == nullptr
          ? ""
          : fmt::format(". Nor has {}; {}", other->sheet.path(), other->sheet.list_columns())));
}

/// Where --text names a column of only one file, the other may have it under another name.
void borrow_text(RecordFile& file, const RecordFile& other) {
  for (const std::size_t theirs : other.text) {
    const auto place = u32(std::ranges::find(other.further, theirs) - other.further.begin());
    if (file.text.size() >= other.text.size() || file.further.size() != other.further.size() ||
        place == other.further.size() || file.sheet.find_column(other.sheet.name_of(theirs)))
      continue;
    const std::size_t own = file.further[place];
    if (other.sheet.find_column(file.sheet.name_of(own)) || std::ranges::count(file.text, own) > 0)
      continue;
    file.text.push_back(own);
    file.sheet.warn(fmt::format(
        "it has no column {}, so {}, which stands in that place, is read as its text; confirm "
        "that by adding it to --text",
        excerpt(other.sheet.name_of(theirs)), excerpt(file.sheet.name_of(own))));
  }
  if (file.text.empty() && !other.text.empty())
    throw InputError(fmt::format("--text names no column of {}; {}. Add its own to --text",
                                 file.sheet.path(), file.sheet.list_columns()));
}

/// Lines the second file's columns up with the first's: by name, then the text columns in their
/// order, and then the others in theirs. Returns the names.
std::vector<std::string> line_up(RecordFile& first, RecordFile& second) {
  first.passed = first.further;
  second.passed.assign(first.passed.size(), no_column);
  Places open = second.further;
  const auto pair_off = [&](const auto& fits) {
    for (std::size_t i = 0; i < first.passed.size(); ++i) {
      const auto found =
          std::ranges::find_if(open, [&](std::size_t c) { return fits(first.passed[i], c); });
      if (second.passed[i] != no_column || found == open.end()) continue;
      second.passed[i] = *found;
      open.erase(found);
    }
  };
  pair_off([&](std::size_t a, std::size_t b) {
    return lower(first.sheet.name_of(a)) == lower(second.sheet.name_of(b));
  });
  pair_off([&](std::size_t a, std::size_t b) {
    return std::ranges::count(first.text, a) > 0 && std::ranges::count(second.text, b) > 0;
  });
  if (first.further.size() == second.further.size())
    pair_off([](std::size_t, std::size_t) { return true; });
  second.passed.insert(second.passed.end(), open.begin(), open.end());
  first.passed.resize(second.passed.size(), no_column);
  std::vector<std::string> names;
  for (std::size_t i = 0; i < first.passed.size(); ++i)
    names.push_back(first.passed[i] != no_column ? first.sheet.name_of(first.passed[i])
                                                 : second.sheet.name_of(second.passed[i]));
  return names;
}

void add_rows(RecordFile& file, const std::string& source, ItemList& list) {
  Sheet& sheet = file.sheet;
  std::vector<std::uint64_t> names;
  for (std::size_t c = 0; c < sheet.width(); ++c)
    names.push_back(stable_hash(lower(sheet.name_of(c))));
  const std::uint64_t before = list.ids.size();
  while (sheet.next()) {
    add_once(sheet,
             source + (sheet.fields() == 0 ? std::to_string(sheet.row_number())
                                           : std::string(sheet.id(0))),
             list.ids);
    if (!file.text.empty()) list.texts.emplace_back();
    for (const std::size_t c : file.text) list.texts.back().append(file.cell(c)).push_back(' ');
    for (const std::size_t c : file.passed) list.columns.emplace_back(file.cell(c));
    if (file.further.empty() && source.empty()) continue;
    list.hashes.push_back(file.hash(names));
    if (list.ids.size() <= most_previews || !file.text.empty())
      list.previews.push_back(file.preview());
  }
  if (list.ids.size() == before) require_rows({}, sheet.path());
  check_spelling(sheet, list.ids);
  list.by_rows |= sheet.fields() == 0;
  std::vector<std::string> text;
  for (const std::size_t c : file.text) text.push_back(excerpt(sheet.name_of(c)));
  list.readings.push_back(
      sheet.reading(fmt::format("{} items{}{}", list.ids.size() - before,
                                text.empty() ? "" : " with the text of ", fmt::join(text, " "))));
}

}  // namespace

void add_once(const Sheet& sheet, std::string_view id, Ids& ids) {
  const std::uint64_t before = ids.size();
  if (ids.add(id) == before) return;
  sheet.fail(fmt::format(
      "the id {} is a duplicate; give each item one row{}{}", excerpt(id),
      sheet.width() > 1 ? ", or pick the column of ids with " + sheet.layout().option : "",
      sheet.fields() == 1 ? ", or add --ids rows if the records have no ids" : ""));
}

void require_rows(const Ids& ids, const std::string& path) {
  if (ids.size() == 0)
    throw InputError(fmt::format("{} lists no items; give it one row per item", path));
}

ItemList read_items(const InputFile& file, bool keep_columns, const InputFile& second) {
  RecordFile one(file);
  std::optional<RecordFile> other;
  if (second) other.emplace(second);
  for (const std::string& name : file.layout.text) {
    if (!one.sheet.find_column(name) && !(other && other->sheet.find_column(name)))
      refuse_text(name, one, other ? &*other : nullptr);
  }
  ItemList list;
  if (!other) {
    if (keep_columns) one.passed = one.further;
    for (const std::size_t c : one.passed) list.column_names.push_back(one.sheet.name_of(c));
    add_rows(one, "", list);
    return list;
  }
  borrow_text(one, *other);
  borrow_text(*other, one);
  if (keep_columns) list.column_names = line_up(one, *other);
  add_rows(one, "a:", list);
  list.first_file = list.ids.size();
  add_rows(*other, "b:", list);
  return list;
}

}  // namespace hearsay
