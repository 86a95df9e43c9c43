// JSON Lines, and JSON lists of records.
#include <fmt/format.h>

// RapidJSON 1.1.0 finds that its stack is empty by adding to a null pointer.
#ifdef __clang__
#pragma clang attribute push(__attribute__((no_sanitize("pointer-overflow"))), apply_to = function)
#endif
#include <rapidjson/memorystream.h>
#include <rapidjson/reader.h>
#ifdef __clang__
#pragma clang attribute pop
#endif

#include <algorithm>
#include <nlohmann/json.hpp>

#include "io/cells.hpp"
#include "io/other_formats.hpp"
#include "io/text_file.hpp"
#include "records/ids.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

struct JsonField {
  std::string key;  ///< empty in a list
  std::string scalar;
  std::string_view nested = {};  ///< a list or an object, as it was written

  [[nodiscard]] bool is_nested() const { return !nested.empty(); }
};
using JsonRecord = std::vector<JsonField>;

/// Takes the fields of the outermost object or list from RapidJSON, which names the calls.
// NOLINTBEGIN(readability-identifier-naming)
struct FieldReader : rapidjson::BaseReaderHandler<rapidjson::UTF8<>, FieldReader> {
  static constexpr std::size_t deepest = 200;  // levels, each of which takes some of the stack

  explicit FieldReader(std::string_view whole) : text(whole), stream(text.data(), text.size()) {}

  bool add(std::string scalar, std::string_view nested = {}) {
    std::ranges::replace(scalar, '\0', ' ');
    if (depth == 1) fields.push_back({key, std::move(scalar), nested});
    return depth > 0;
  }
  bool Null() { return add(""); }
  bool Bool(bool value) { return add(value ? "true" : "false"); }
  bool String(const char* begin, unsigned size, bool /*copy*/) { return add({begin, size}); }
  bool RawNumber(const char* begin, unsigned size, bool /*copy*/) {
    const std::string number(begin, size);
    const bool is_fraction = depth == 1 && number.find_first_of(".eE") < size;
    return add(number == "NaN" ? ""
               : is_fraction   ? nlohmann::json(parse_number(number).value_or(0)).dump()
                               : number);
  }
  bool Key(const char* begin, unsigned size, bool /*copy*/) {
    if (depth == 1) key.assign(begin, size);
    return true;
  }
  bool StartObject() {
    if (++depth == 2) opened = stream.Tell() - 1;
    return depth < deepest;
  }
  bool EndObject(unsigned /*size*/) {
    return --depth != 1 || add("", text.substr(opened, stream.Tell() - opened));
  }
  bool StartArray() { return StartObject(); }
  bool EndArray(unsigned size) { return EndObject(size); }

  std::string_view text;
  rapidjson::MemoryStream stream;
  JsonRecord fields;
  std::string key;
  std::size_t depth = 0, opened = 0;
};
// NOLINTEND(readability-identifier-naming)

/// Nothing unless the text is one whole object or list. It may have the NaN that Python writes.
std::optional<JsonRecord> json_fields(std::string_view text) {
  constexpr unsigned flags = rapidjson::kParseNumbersAsStringsFlag | rapidjson::kParseNanAndInfFlag;
  FieldReader reader(text);
  if (rapidjson::Reader().Parse<flags>(reader.stream, reader).IsError()) return std::nullopt;
  return std::move(reader.fields);
}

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
      row[c] = record[i].is_nested() ? std::string(record[i].nested) : std::move(record[i].scalar);
    }
    for (std::size_t c = 0; c < row.size(); ++c) columns_[c].push_back(row[c]);
    ++rows_;
    if (std::ranges::any_of(row,
                            [](const std::string& cell) { return cell.size() > max_line_bytes; }))
      throw InputError(fmt::format(
          "{}, record {}: a cell is longer than the limit of 1 MiB; shorten it", path_, rows_));
    widest_ = std::max(widest_, record.size());
    if (names_.size() > std::max(most_keys, 2 * widest_))
      throw InputError(fmt::format(
          "{}: its records have more than {} different keys, which is the limit; give each record "
          "the same keys, with the id as a value",
          path_, most_keys));
  }

  OtherFormat finish(std::string format) {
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
  OtherFormat result_{"", {}, {}};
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
    JsonRecord list = field.nested.starts_with('[')
                          ? json_fields(field.nested).value_or(JsonRecord())
                          : JsonRecord();
    if (list.size() > 1 && list[0].nested.starts_with('{')) lists.push_back(std::move(list));
  }
  return lists.size() == 1 ? std::optional(std::move(lists[0])) : std::nullopt;
}

OtherFormat read_list(const std::string& path, const JsonRecord& list, bool keep_nested) {
  JsonTable table(path, keep_nested);
  for (const JsonField& record : list)  // a bare value is a record of one
    table.add(json_fields(record.nested).value_or(JsonRecord{record}),
              record.nested.starts_with('{'));
  return table.finish("JSON");
}

}  // namespace

std::optional<OtherFormat> read_json(const std::string& path, std::string_view text,
                                     bool keep_nested) {
  text.remove_prefix(std::min(text.size(), text.find_first_not_of(" \t\r\n")));
  if (!text.starts_with('{') && !text.starts_with('[')) return std::nullopt;
  const std::string_view first = text.substr(0, text.find('\n'));
  if (const std::optional<JsonRecord> all = json_fields(text)) {
    if (text[0] == '[') return read_list(path, *all, keep_nested);
    if (const auto list = keep_nested ? wrapped_records(*all) : std::nullopt)
      return read_list(path, *list, true);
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
