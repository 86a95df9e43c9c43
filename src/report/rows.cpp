#include "report/rows.hpp"

#include <fmt/format.h>

#include "io/cells.hpp"
#include "support/grouping.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

constexpr std::size_t most_voters = 100;  // of a cluster's members, which show its usual value
constexpr std::size_t rows_per_task = 4096;

/// A master's cell comes first. Then the one that most members have, or begin with as "J." does
/// "John"; then the commoner in the list, since a slip is rare; and then the longer.
class CellChooser {
 public:
  CellChooser(const RecordTable& records, std::size_t column, const Constraints& constraints)
      : records_(records), column_(column), constraints_(constraints), values_(records.size()) {
    Ids seen;
    for (Item item = 0; item < records.size(); ++item) values_[item] = seen.add(cell(item));
    counts_ = sizes_of(values_, seen.size());
  }

  Item operator()(std::span<const Item> members) const {
    const auto merit = [&](Item item) {
      const std::string_view own = cell(item);
      const auto backers = std::ranges::count_if(
          members.first(std::min(members.size(), most_voters)), [&](Item other) {
            std::string_view theirs = cell(other);
            if (theirs.ends_with('.')) theirs.remove_suffix(1);
            return !theirs.empty() && own.starts_with(theirs) &&
                   (values_[other] == values_[item] || !parse_number(own));
          });
      return std::tuple(!own.empty(), constraints_.mask(item) != 0, backers, counts_[values_[item]],
                        own.size());
    };
    return members.size() == 1 ? members[0] : std::ranges::max(members, {}, merit);
  }

 private:
  [[nodiscard]] std::string_view cell(Item item) const {
    return trim(records_.cell(item, column_));
  }

  const RecordTable& records_;
  std::size_t column_;
  const Constraints& constraints_;
  std::vector<std::uint32_t> values_, counts_;
};

/// A spreadsheet can run nothing in it, and an apostrophe would spoil it for every other program.
bool is_phone_number(std::string_view cell) {
  constexpr std::ptrdiff_t least_digits = 7;
  return cell.starts_with('+') &&
         cell.find_first_not_of("0123456789 -()./", 1) == std::string_view::npos &&
         std::ranges::count_if(cell, [](char c) { return c >= '0' && c <= '9'; }) >= least_digits;
}

/// Some of the records' cells, with columns of our own before or after them.
struct RowTable {
  using Own = std::pair<std::string, std::optional<TypedCell>>;

  const Shown& shown;
  std::size_t rows, first;  ///< the records' columns begin at `first`
  std::vector<std::string> own_names;
  std::function<Own(std::size_t row, std::size_t column)> own;
  std::function<Item(std::size_t row, std::size_t column)> item;

  [[nodiscard]] std::vector<std::string> header() const {
    std::vector<std::string> names = shown.items.whole.names();
    for (std::size_t i = 0; i < own_names.size(); ++i) {
      std::string name = own_names[i];
      while (std::ranges::count(names, name, lower) > 0) name.insert(0, "hearsay_");
      names.insert(i < first ? names.begin() + static_cast<std::ptrdiff_t>(i) : names.end(), name);
    }
    return names;
  }

  [[nodiscard]] Own cell(std::size_t row, std::size_t column) const {
    const ItemList& items = shown.items;
    const std::size_t c = column - first;
    if (c >= items.whole.width())
      return own(row, column < first ? column : column - items.whole.width());
    Own found{items.whole.cell(item(row, c), c), std::nullopt};
    if (items.typed && c < items.typed->size()) {
      if (const auto typed = (*items.typed)[c].find(found.first); typed != (*items.typed)[c].end())
        found.second = typed->second;
    }
    return found;
  }

  void write(const Path& csv, const Path& xlsx) const {
    const std::vector<std::string> names = header();
    const auto add_row = [&](std::string& text, const auto& text_of) {
      for (std::size_t c = 0; c < names.size(); ++c) {
        const std::string cell = text_of(c);
        append_cell(text, cell,
                    shown.protect && looks_like_formula(cell) && !is_phone_number(cell));
        text += c + 1 < names.size() ? ',' : '\n';
      }
    };
    std::string text;
    add_row(text, [&](std::size_t c) { return names[c]; });
    for (const std::string& part :
         parallel_parts(rows, rows_per_task, [&](std::size_t begin, std::size_t end) {
           std::string lines;
           for (std::size_t row = begin; row < end; ++row)
             add_row(lines, [&](std::size_t c) { return cell(row, c).first; });
           return lines;
         }))
      text += part;
    write_whole(csv, text);
    if (shown.items.typed && rows < most_sheet_rows) {
      write_workbook(xlsx, names, rows,
                     [&](std::size_t row, std::size_t c) { return cell(row, c); });
    } else if (shown.items.typed) {
      std::filesystem::remove(xlsx);
    }
  }
};

RowTable::Own number_cell(double value) {
  std::string text = fmt::format("{:.{}g}", value, value < 1 ? 6 : 15);
  return {text, TypedCell{parse_number(text).value_or(0)}};
}

}  // namespace

std::vector<Item> write_rows(const Path& folder, const Shown& shown, const Constraints& constraints,
                             std::span<const std::string> paths) {
  std::vector<Member> members;
  for (Item item = shown.outcome.first; shown.outcome.owns(item); ++item)
    members.push_back(shown.member(item));
  members = shown.team.gather(std::move(members));
  if (shown.team.rank() > 0) return {};
  const RecordTable& records = shown.items.whole;
  RowTable all{shown,
               members.size(),
               0,
               {"cluster", "confidence"},
               [&](std::size_t row, std::size_t c) {
                 return c == 0 ? number_cell(shown.number(members[row].cluster))
                        : c == 1
                            ? number_cell(members[row].confidence)
                            : RowTable::Own(paths[shown.items.files.of(u32(row))], std::nullopt);
               },
               [](std::size_t row, std::size_t /*column*/) { return u32(row); }};
  if (paths.size() > 1) all.own_names.emplace_back("source");
  all.write(folder / records_csv, folder / records_xlsx);

  const std::size_t count = shown.outcome.clusters;
  const Grouped<Item> clusters =
      group_by<Item>(count, members.size(), light_chunk,
                     [&](std::size_t item, auto put) { put(members[item].cluster, u32(item)); });
  std::vector<Item> chosen(count * records.width());
  parallel_for(records.width(), [&](std::size_t c) {
    const CellChooser choose(records, c, constraints);
    for (Cluster cluster = 0; cluster < count; ++cluster)
      chosen[cluster * records.width() + c] = choose(clusters[cluster]);
  });
  RowTable{shown,
           count,
           2,
           {"cluster", "size"},
           [&](std::size_t row, std::size_t c) {
             return number_cell(c == 0 ? shown.number(u32(row)) : real(clusters[row].size()));
           },
           [&](std::size_t row, std::size_t c) { return chosen[row * records.width() + c]; }}
      .write(folder / merged_csv, folder / merged_xlsx);
  return chosen;
}

}  // namespace hearsay
