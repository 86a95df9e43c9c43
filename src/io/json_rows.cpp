// JSON Lines, and JSON lists of records.
#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "io/cells.hpp"
#include "io/ids.hpp"
#include "io/other_formats.hpp"

namespace hearsay {
namespace {

// An ordered object copies its values as it grows, recursively; this kind never recurses.
using SortedJson = nlohmann::json;

SortedJson parse(std::string_view text) { return SortedJson::parse(text, nullptr, false); }

class Rows {
 public:
  void add(const SortedJson& record) {
    std::vector<std::string> cells;
    for (const auto& field : record.items()) {  // a bare value is a record of one
      const SortedJson& value = field.value();
      result_.nested |= value.is_structured();
      if (value.is_structured()) continue;
      const Item column = names_.add(
          !record.is_object() ? "column " + std::to_string(cells.size() + 1) : field.key());
      cells.resize(std::max<std::size_t>(cells.size(), column + 1));
      cells[column] = value.is_string() ? value.get<std::string>()
                      : value.is_null() ? ""
                                        : value.dump();
    }
    for (std::size_t c = 0; c < cells.size(); ++c)
      append_cell(rows_.append(c > 0 ? 1 : 0, ','), cells[c]);
    ends_.emplace_back(rows_.size(), std::max<std::size_t>(1, cells.size()));
  }

  /// Rows that lack the last fields get empty cells.
  Rewritten finish(std::string format) {
    std::string& csv = result_.csv;
    for (Item c = 0; c < names_.size(); ++c)
      append_cell(csv.append(c > 0 ? 1 : 0, ','), names_.name(c));
    std::size_t begin = 0;
    for (const auto& [end, cells] : ends_) {
      csv.append(1, '\n').append(rows_, begin, end - begin);
      csv.append(std::max<std::size_t>(names_.size(), cells) - cells, ',');
      begin = end;
    }
    result_.format = std::move(format);
    return std::move(result_);
  }

 private:
  Ids names_;
  std::string rows_;
  std::vector<std::pair<std::size_t, std::size_t>> ends_;  ///< of each row, with its cells
  Rewritten result_;
};

[[noreturn]] void refuse_nested(const std::string& path) {
  throw InputError(fmt::format(
      "{}: this is nested JSON; export it as CSV or JSON Lines with one flat record a row, as with "
      "pandas.json_normalize",
      path));
}

}  // namespace

std::optional<Rewritten> rewrite_json(const std::string& path, std::string_view text) {
  text.remove_prefix(std::min(text.size(), text.find_first_not_of(" \t\r\n")));
  if (!text.starts_with('{') && !text.starts_with('[')) return std::nullopt;
  Rows rows;
  const std::string_view first = text.substr(0, text.find('\n'));
  const bool one_line = text.find_first_not_of(" \t\r\n", first.size()) == std::string_view::npos;
  const bool is_lines = (!one_line || text[0] == '{') && !parse(first).is_discarded();
  if (!is_lines) {
    const SortedJson all = parse(text);
    const bool has_keys = text.substr(0, 200).find("\":") != std::string_view::npos;
    if (all.is_discarded() && !has_keys) return std::nullopt;  // ids such as {GUID} or [x]
    if (all.is_discarded())
      throw InputError(
          fmt::format("{}: this is JSON that is damaged or cut short; export it again", path));
    if (!all.is_array()) refuse_nested(path);
    for (const SortedJson& record : all) rows.add(record);
    return rows.finish("JSON");
  }
  for (std::size_t at = 0, line = 1; at < text.size(); ++line) {
    const std::size_t end = std::min(text.find('\n', at), text.size());
    const std::string_view row = trim(text.substr(at, end - at));
    at = end + 1;
    if (row.empty()) continue;
    const SortedJson record = parse(row);
    if (!record.is_structured()) {
      throw InputError(fmt::format(
          "{}, line {}: this is not a whole JSON record; mend it, or export the file again", path,
          line));
    }
    if (one_line && std::all_of(record.begin(), record.end(),
                                [](const SortedJson& v) { return v.is_structured(); }))
      refuse_nested(path);
    rows.add(record);
  }
  return rows.finish("JSON Lines");
}

}  // namespace hearsay
