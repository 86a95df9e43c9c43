#include "io/items.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "hearsay/options.hpp"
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

  [[nodiscard]] std::string joined_text() const {
    std::string joined;
    for (const std::size_t c : hinted) {
      const auto begin = std::ssize(joined);
      joined.append(cell(c));
      std::replace(joined.begin() + begin, joined.end(), column_separator, ' ');
      joined.push_back(column_separator);
    }
    joined.pop_back();
    return joined;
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
  /// Those that go to the oracle, and into the hints; `no_column` for one that this file lacks.
  Places passed = {}, hinted = {};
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

/// Puts the columns of two files side by side: by name, then the text columns in their order, and
/// then, if they are equally many, the others in theirs.
void line_up(const RecordFile& first, Places& left, const RecordFile& second, Places& right) {
  Places open = std::exchange(right, Places(left.size(), no_column));
  const bool equally_many = left.size() == open.size();
  const auto pair_off = [&](const auto& fits) {
    for (std::size_t i = 0; i < left.size(); ++i) {
      const auto found =
          std::ranges::find_if(open, [&](std::size_t c) { return fits(left[i], c); });
      if (right[i] != no_column || found == open.end()) continue;
      right[i] = *found;
      open.erase(found);
    }
  };
  pair_off([&](std::size_t a, std::size_t b) {
    return lower(first.sheet.name_of(a)) == lower(second.sheet.name_of(b));
  });
  pair_off([&](std::size_t a, std::size_t b) {
    return std::ranges::count(first.text, a) > 0 && std::ranges::count(second.text, b) > 0;
  });
  pair_off([&](std::size_t, std::size_t) { return equally_many; });
  right.insert(right.end(), open.begin(), open.end());
  left.resize(right.size(), no_column);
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
    if (!file.text.empty()) list.texts.push_back(file.joined_text());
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
  if (other) {
    borrow_text(one, *other);
    borrow_text(*other, one);
  }
  for (RecordFile* each : {&one, other ? &*other : &one}) {
    each->hinted = each->text;
    if (keep_columns) each->passed = each->further;
  }
  if (other) {
    line_up(one, one.hinted, *other, other->hinted);
    line_up(one, one.passed, *other, other->passed);
  }
  ItemList list;
  for (std::size_t i = 0; i < one.passed.size(); ++i)
    list.column_names.push_back(other && one.passed[i] == no_column
                                    ? other->sheet.name_of(other->passed[i])
                                    : one.sheet.name_of(one.passed[i]));
  add_rows(one, other ? "a:" : "", list);
  if (!other) return list;
  list.first_file = list.ids.size();
  add_rows(*other, "b:", list);
  return list;
}

}  // namespace hearsay
