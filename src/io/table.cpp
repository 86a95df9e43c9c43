#include "io/table.hpp"

#include <fmt/core.h>

#include <tuple>

#include "io/cells.hpp"
#include "support/machine.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

/// What a 0 means is known only when the whole file has been read.
enum class Vote : std::uint8_t { no, yes, none, zero };

struct Row {
  Item a = 0, b = 0;
  Vote vote = Vote::none;
};

/// Reads the answer column, and learns what kind of values it holds.
class Values {
 public:
  Values(const Sheet& sheet, const TableFormat& format) : sheet_(sheet), format_(format) {}

  Vote read(std::string_view cell) {
    ++(cell.empty() ? blank_ : filled_);
    const std::optional<double> number = format_.only_answers ? std::nullopt : parse_number(cell);
    if (!number) {
      const std::optional<Answer> word = cell.empty() ? Answer::none : parse_answer(cell);
      if (word) return cell.empty() && format_.only_answers ? Vote::zero : static_cast<Vote>(*word);
      sheet_.fail(fmt::format(
          "{} is not an answer; use 1/0, yes/no, true/false, same/different or ?{}", excerpt(cell),
          format_.only_answers ? "" : ", or a number (pick the column with --columns)"));
    }
    if (format_.threshold) return *number >= *format_.threshold ? Vote::yes : Vote::no;
    negative_ |= *number < 0;
    if (*number > 0 && *number != 1 && odd_line_ == 0)
      std::tie(odd_line_, odd_) = std::pair(sheet_.line(), *number);
    return *number > 0 ? Vote::yes : *number < 0 ? Vote::no : Vote::zero;
  }

  /// Throws if the values were all missing, or scores without a threshold.
  void check() const {
    if (blank_ > 0 && filled_ == 0 && !format_.only_answers) {
      sheet_.fail(
          fmt::format("the answer column ({}) is empty in every row; fill it in, or pick another "
                      "with --columns",
                      sheet_.column(2) + 1));
    }
    if (odd_line_ == 0 || negative_) return;
    sheet_.fail_at(odd_line_, fmt::format("{} is a score, not an answer; say from which score on a "
                                          "pair is the same, as in --threshold 0.5",
                                          odd_));
  }

  [[nodiscard]] int weight(Vote vote) const {
    return vote == Vote::yes ? 1 : vote == Vote::no || (vote == Vote::zero && !negative_) ? -1 : 0;
  }

  [[nodiscard]] std::string describe() const {
    if (format_.threshold) return fmt::format("scores from {} up are yes", *format_.threshold);
    return negative_ ? "signed values, 0 is neutral" : "yes/no answers";
  }

 private:
  const Sheet& sheet_;
  const TableFormat& format_;
  bool negative_ = false;
  std::size_t odd_line_ = 0, blank_ = 0, filled_ = 0;
  double odd_ = 0;
};

/// Sorts by a and then b, in linear time: a counting sort, and then each item's few rows.
void sort_rows(std::vector<Row>& rows, std::size_t items) {
  std::vector<std::size_t> begin(items + 1);
  for (const Row& row : rows) ++begin[row.a];
  std::partial_sum(begin.begin(), begin.end(), begin.begin());
  std::vector<Row> sorted(rows.size());
  for (const Row& row : rows) sorted[--begin[row.a]] = row;
  for (std::size_t a = 0; a < items; ++a) {
    std::ranges::sort(std::span(sorted).subspan(begin[a], begin[a + 1] - begin[a]), {}, &Row::b);
  }
  rows = std::move(sorted);
}

void add_matrix_items(const Sheet& sheet, Ids& ids) {
  require_memory(real(sheet.matrix_order()) * 200, "check the matrix's size line");
  for (std::size_t i = 1; i <= sheet.matrix_order(); ++i) ids.add(std::to_string(i));
}

}  // namespace

std::vector<Field> pair_fields() {
  return {{"first item",
           {"a", "itema", "item1", "ida", "id1", "left", "leftid", "source", "src", "from",
            "fromnodeid", "u", "first", "node1"}},
          {"second item",
           {"b", "itemb", "item2", "idb", "id2", "right", "rightid", "target", "dst", "to",
            "tonodeid", "v", "second", "node2"}}};
}

Item known_item(const Sheet& sheet, const Ids& ids, std::string_view id, std::size_t line) {
  if (const std::optional<Item> item = ids.find(id)) return *item;
  sheet.fail_at(line, fmt::format("{} is not among the items; add it to them, or mend the row "
                                  "(ids are text, so 007 and 7 differ)",
                                  excerpt(id)));
}

Table read_table(const std::string& path, const TableFormat& format, Ids& ids, bool add_ids) {
  std::vector<Field> fields = pair_fields();
  fields.push_back(
      {"answer",
       {"answer", "same", "match", "sign", "vote", "label", "rating", "score", "weight", "value"},
       true});
  Sheet sheet(path, std::move(fields), format.layout);
  if (add_ids) add_matrix_items(sheet, ids);
  Values values(sheet, format);

  // Rows are looked up a few at a time, so that their cache misses overlap.
  struct Pending {
    std::string_view a, b;
    Vote vote;
    std::size_t line;
  };
  std::vector<Pending> pending;
  std::vector<Row> rows;
  std::size_t self_pairs = 0;
  const auto flush = [&] {
    for (const Pending& row : pending) {
      const Item a = add_ids ? ids.add(row.a) : known_item(sheet, ids, row.a, row.line);
      const Item b = add_ids ? ids.add(row.b) : known_item(sheet, ids, row.b, row.line);
      self_pairs += a == b ? 1 : 0;
      if (a != b) rows.push_back({std::min(a, b), std::max(a, b), row.vote});
    }
    pending.clear();
  };
  while (sheet.next()) {
    const Pending row{sheet.id(0), sheet.id(1), values.read(sheet[2]), sheet.line()};
    if (format.only_answers && row.vote == Vote::zero) continue;
    ids.prefetch(row.a);
    ids.prefetch(row.b);
    pending.push_back(row);
    if (pending.size() == 32) flush();
  }
  flush();
  values.check();
  // A first row with a mistyped answer looks like a header, but its ids give it away.
  if (const auto& header = sheet.header();
      header.size() > std::max(sheet.column(0), sheet.column(1)) && format.layout.header != true &&
      !sheet.has_known_header() && ids.find(header[sheet.column(0)]) &&
      ids.find(header[sheet.column(1)])) {
    throw InputError(
        fmt::format("{}: the first row looks like a header, but its cells are also ids; mend its "
                    "answer, or say --header yes",
                    path));
  }

  sort_rows(rows, ids.size());
  Table table;
  table.pairs.reserve(rows.size());
  for (std::size_t i = 0; i < rows.size();) {
    const Row first = rows[i];
    std::int64_t net = 0;
    for (; i < rows.size() && rows[i].a == first.a && rows[i].b == first.b; ++i)
      net += values.weight(rows[i].vote);
    table.pairs.push_back({first.a, first.b,
                           net > 0   ? Answer::yes
                           : net < 0 ? Answer::no
                                     : Answer::none});
  }
  table.description = fmt::format(
      "{}: {}; {}; {} rows, {} pairs, {} items, {} self-pairs skipped", path, sheet.describe(),
      values.describe(), rows.size() + self_pairs, table.pairs.size(), ids.size(), self_pairs);
  return table;
}

}  // namespace hearsay
