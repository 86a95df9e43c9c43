// JSON Lines, and JSON lists of records.
#include <fmt/format.h>

#include <algorithm>

#include "io/cells.hpp"
#include "io/json_fields.hpp"
#include "io/other_formats.hpp"
#include "records/ids.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

using JsonRecord = std::vector<JsonField>;

/// Records that have few keys in common would make a table far larger than their file.
constexpr std::size_t most_keys = 1000;

class JsonTable {
 public:
  JsonTable(const std::string& path, bool keep_nested) : path_(path), keep_nested_(keep_nested) {}

  void add(JsonRecord record, bool keyed) {
    result_.nested |= std::ranges::any_of(record, &JsonField::is_nested);
    if (!keep_nested_) std::erase_if(record, [](const JsonField& f) { return f.is_nested(); });
    std::vector<std::string> row(names_.size());
    for (std::size_t i = 0; i < record.size(); ++i) {
      const Item c = names_.add(keyed ? record[i].key : fmt::format("column {}", i + 1));
      if (c == row.size()) add_column(keyed);
      row.resize(names_.size());
      row[c] = record[i].cell();
    }
    for (std::size_t c = 0; c < row.size(); ++c) columns_[c].push_back(row[c]);
    ++rows_;
    widest_ = std::max(widest_, record.size());
    if (names_.size() > std::max(most_keys, 2 * widest_))
      throw InputError(fmt::format(
          "{}: its records have more than {} different keys, which is the limit; give each record "
          "the same keys, with the id as a value",
          path_, most_keys));
  }

  Rewritten finish(std::string format) {
    // Oracles take the columns by position, and those of flat records have always been by name.
    std::vector<Item> order = indices(names_.size());
    if (!(result_.nested && keep_nested_)) {
      std::ranges::stable_sort(order, {}, [&](Item c) {
        return std::pair(first_rows_[c], first_rows_[c] > 0 ? names_.text(c) : "");
      });
    }
    result_.lead = order.empty() ? 0 : u32(std::ranges::find(order, 0U) - order.begin());
    for (const Item c : order) {
      result_.names.push_back(names_.name(c));
      result_.columns.push_back(std::move(columns_[c]));
    }
    result_.format = std::move(format);
    return std::move(result_);
  }

 private:
  void add_column(bool keyed) {
    first_rows_.push_back(keyed ? rows_ + 1 : 0);
    for (TextColumn& column = columns_.emplace_back(); column.size() < rows_;) column.push_back("");
  }

  const std::string& path_;
  bool keep_nested_;
  Ids names_;
  std::vector<std::size_t> first_rows_;  ///< by column: the record that brought its key, from 1
  std::vector<TextColumn> columns_;
  std::size_t rows_ = 0, widest_ = 0;
  Rewritten result_{"", {}, {}};
};

[[noreturn]] void refuse_nested(const std::string& path) {
  throw InputError(fmt::format(
      "{}: this is nested JSON; export it as CSV or JSON Lines with one flat record a row, as with "
      "pandas.json_normalize",
      path));
}

/// The records of a reply such as {"data": [{...}, {...}], "model": "m"}, if it has one such list.
std::optional<JsonRecord> wrapped_records(const JsonRecord& reply) {
  std::vector<JsonRecord> lists;
  for (const JsonField& field : reply) {
    JsonRecord list =
        field.value[0] == '[' ? json_fields(field.value).value_or(JsonRecord()) : JsonRecord();
    if (list.size() > 1 && list[0].value[0] == '{') lists.push_back(std::move(list));
  }
  return lists.size() == 1 ? std::optional(std::move(lists[0])) : std::nullopt;
}

Rewritten rewrite_list(const std::string& path, const JsonRecord& list, bool keep_nested) {
  JsonTable table(path, keep_nested);
  for (const JsonField& record : list)  // a bare value is a record of one
    table.add(json_fields(record.value).value_or(JsonRecord{record}), record.value[0] == '{');
  return table.finish("JSON");
}

}  // namespace

std::optional<Rewritten> rewrite_json(const std::string& path, std::string_view text,
                                      bool keep_nested) {
  text.remove_prefix(std::min(text.size(), text.find_first_not_of(json_blanks)));
  if (!text.starts_with('{') && !text.starts_with('[')) return std::nullopt;
  const std::string_view first = text.substr(0, text.find('\n'));
  if (const std::optional<JsonRecord> all = json_fields(text)) {
    if (text[0] == '[') return rewrite_list(path, *all, keep_nested);
    if (const auto list = keep_nested ? wrapped_records(*all) : std::nullopt)
      return rewrite_list(path, *list, true);
    if (!json_fields(first) || std::ranges::all_of(*all, &JsonField::is_nested))
      refuse_nested(path);
  } else if (!json_fields(first)) {
    if (text.substr(0, 200).find("\":") == std::string_view::npos)
      return std::nullopt;  // ids such as {GUID} or [x]
    throw InputError(
        fmt::format("{}: this is JSON that is damaged or cut short; export it again", path));
  }
  JsonTable table(path, keep_nested);
  for (std::size_t at = 0, line = 1; at < text.size(); ++line) {
    const std::size_t end = std::min(text.find('\n', at), text.size());
    const std::string_view row = trim(text.substr(at, end - at));
    at = end + 1;
    if (row.empty()) continue;
    std::optional<JsonRecord> record = json_fields(row);
    if (!record) {
      throw InputError(fmt::format(
          "{}, line {}: this is not a whole JSON record; mend it, or export the file again", path,
          line));
    }
    table.add(*std::move(record), row[0] == '{');
  }
  return table.finish("JSON Lines");
}

}  // namespace hearsay
