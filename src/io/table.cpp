#include "io/table.hpp"

#include <fmt/format.h>

#include "core/grade.hpp"
#include "io/cells.hpp"
#include "io/values.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

struct Row {
  Item a = 0, b = 0;
  float value = 0;
};

struct Rows {
  std::vector<Row> pairs;         ///< with a < b
  std::vector<float> self_pairs;  ///< their values
  std::vector<std::uint8_t>
      sides;  ///< per item: 1 if it stands in the first column, 2 in the second
};

Rows read_rows(Sheet& sheet, Values& values, Ids& ids, bool add_ids) {
  // Rows are looked up a few at a time, so that their cache misses overlap.
  constexpr std::size_t together = 32;
  struct Pending {
    std::string_view a, b;
    float value;
    std::size_t line;
  };
  std::vector<Pending> pending;
  Rows rows;
  const auto flush = [&] {
    for (const Pending& row : pending) {
      const Item a = add_ids ? ids.add(row.a) : known_item(sheet, ids, row.a, row.line);
      const Item b = add_ids ? ids.add(row.b) : known_item(sheet, ids, row.b, row.line);
      if (a == b) rows.self_pairs.push_back(row.value);
      if (a != b) rows.pairs.push_back({std::min(a, b), std::max(a, b), row.value});
      if (!sheet.ids_by_position()) continue;
      rows.sides.resize(ids.size());
      rows.sides[a] |= 1;
      rows.sides[b] |= 2;
    }
    pending.clear();
  };
  while (sheet.next()) {
    const Pending& row =
        pending.emplace_back(Pending{sheet.id(0), sheet.id(1), values.read(), sheet.line()});
    ids.prefetch(row.a);
    ids.prefetch(row.b);
    if (pending.size() == together) flush();
  }
  flush();
  return rows;
}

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

Table combine(const std::vector<Row>& rows, const Values& values, const TableFormat& format) {
  constexpr double nats_per_vote = 1;  // only the order matters, since grades are calibrated
  Table table;
  table.pairs.reserve(rows.size());
  std::int64_t first_margin = 0;
  bool margins_differ = false;
  for (std::size_t i = 0; i < rows.size();) {
    const Row first = rows[i];
    std::int64_t net = 0;
    double weight = 0;
    double sum = 0;
    double count = 0;
    do {
      const float value = rows[i].value;
      net += values.vote(value);
      weight += values.weight(value);
      sum += std::isfinite(value) ? value : value > 0 ? 1 : 0;
      count += std::isnan(value) ? 0 : 1;
    } while (++i < rows.size() && rows[i].a == first.a && rows[i].b == first.b && !format.each_row);
    table.pairs.push_back(
        {first.a, first.b, net == 0 ? Answer::none : level_of(nats_per_vote * real(net))});
    if (format.weights || values.are_scores())
      table.scores.push_back(static_cast<float>(format.weights ? weight : sum / count));
    if (first_margin == 0) first_margin = std::abs(net);
    margins_differ |= net != 0 && std::abs(net) != first_margin;
  }
  if (margins_differ && !values.are_scores()) return table;
  for (AnsweredPair& pair : table.pairs) pair.answer = sign_of(pair.answer);
  return table;
}

/// A first row with a mistyped answer looks like a header, but its ids give it away.
void check_header(const std::string& path, const Sheet& sheet, const Ids& ids) {
  const Cells& header = sheet.header();
  if (header.size() <= std::max(sheet.column(0), sheet.column(1)) || sheet.has_known_header() ||
      !ids.find(header[sheet.column(0)]) || !ids.find(header[sheet.column(1)]))
    return;
  throw InputError(fmt::format(
      "{}: the first row looks like a header, but its cells are also ids; mend its answer, or say "
      "--header yes",
      path));
}

void warn_of_oddities(Sheet& sheet, const Values& values, const Rows& rows, std::size_t items) {
  const std::size_t all = rows.pairs.size() + rows.self_pairs.size();
  const auto refused =
      std::ranges::count_if(rows.self_pairs, [&](float value) { return values.vote(value) < 0; });
  // Each item once with itself is the diagonal of a matrix.
  if (20 * real(refused) > real(all) ||
      (5 * rows.self_pairs.size() > all && rows.self_pairs.size() > items)) {
    sheet.warn(fmt::format(
        "{} of its {} rows pair an id with itself, {} of them as a no. If the two columns are two "
        "sources, make their ids differ or add --one-to-one; if they are the wrong columns, use {}",
        rows.self_pairs.size(), all, refused, sheet.layout().option));
  }
  if (!rows.sides.empty() && std::ranges::count(rows.sides, 3) == 0) {
    sheet.warn(
        fmt::format("the columns {} and {} share no id, so they may not both be items; confirm or "
                    "change them with {}",
                    excerpt(sheet.header()[sheet.column(0)]),
                    excerpt(sheet.header()[sheet.column(1)]), sheet.layout().option));
  }
  if (sheet.fields() == 3 && !values.are_scores() && rows.pairs.size() > 2 &&
      std::ranges::none_of(rows.pairs,
                           [&](const Row& row) { return values.vote(row.value) < 0; })) {
    sheet.warn(
        fmt::format("none of its {} rows is a no, and a pair without a row counts as unknown; if "
                    "pairs were judged "
                    "different, list them too",
                    all));
  }
}

}  // namespace

Item known_item(const Sheet& sheet, const Ids& ids, std::string_view id, std::size_t line) {
  if (const std::optional<Item> item = ids.find(id)) return *item;
  const bool respelt = ids.find(as_whole_number(id).value_or("")).has_value();
  sheet.fail_at(
      line,
      fmt::format("{} is not among the items; {}", excerpt(id),
                  respelt ? "it is as a number, so add --ids numbers"
                          : "add it to them, or mend the row (ids are text, so 007 and 7 differ)"));
}

void check_spelling(Sheet& sheet, const Ids& ids) {
  std::size_t count = 0;
  std::string example;
  for (Item item = 0; item < ids.size() && !ids.is_numbered(); ++item) {
    const std::string id = ids.name(item);
    if (id.find_first_of(".eE") == std::string::npos) continue;
    const std::optional<std::string> whole = as_whole_number(id);
    if (whole && ids.find(*whole) && count++ == 0)
      example = excerpt(*whole) + " and " + excerpt(id);
  }
  if (count == 0) return;
  sheet.warn(
      fmt::format("{} id(s) differ from another only in how a number is written, as {}; if "
                  "they are the same item, add --ids numbers",
                  count, example));
}

Table read_table(const std::string& path, const TableFormat& format, Ids& ids, bool add_ids) {
  Sheet sheet(path, Shape::answers, format.layout, add_ids ? nullptr : &ids);
  for (const std::string& id : sheet.declared_items()) {
    if (add_ids) ids.add(id);
  }
  if (format.two_sources && add_ids) sheet.separate_sides();
  Values values(sheet, format);
  Rows read = read_rows(sheet, values, ids, add_ids);
  values.settle();
  check_header(path, sheet, ids);
  if (add_ids) {
    check_spelling(sheet, ids);
  }
  warn_of_oddities(sheet, values, read, ids.size());

  const std::vector<Row>& rows = read.pairs;
  sort_rows(read.pairs, ids.size());
  Table table = combine(rows, values, format);
  const std::size_t self_pairs = read.self_pairs.size();
  table.reading = sheet.reading(
      fmt::format("{}; {} rows, {} pairs, {} items, {} self-pairs skipped", values.describe(),
                  rows.size() + self_pairs, table.pairs.size(), ids.size(), self_pairs));
  return table;
}

}  // namespace hearsay
