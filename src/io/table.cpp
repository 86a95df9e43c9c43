#include "io/table.hpp"

#include <fmt/format.h>

#include "io/cells.hpp"
#include "io/columns.hpp"
#include "io/values.hpp"
#include "stats/grade.hpp"
#include "support/grouping.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

constexpr std::size_t items_per_task = 2048;
// Real tables pair few ids with themselves, and hardly ever call such a pair different.
constexpr std::size_t rows_per_self_pair = 5, rows_per_refused_self_pair = 20;

/// A row, as its lower item lists it.
struct Entry {
  Item b;
  float value;
};

/// Stable. A short list is ranked by counting, which has no branch to mispredict.
void sort_entries(std::span<Entry> entries) {
  constexpr std::size_t lanes = 8, short_list = 4 * lanes;
  if (entries.size() > short_list) {
    std::ranges::stable_sort(entries, {}, &Entry::b);
    return;
  }
  std::array<Entry, short_list> unsorted;  // NOLINT(*-member-init): filled as far as it is read
  std::array<std::int32_t, short_list> keys{};
  std::array<std::int32_t, short_list> ranks{};
  std::array<std::uint8_t, short_list> ties{};
  for (std::size_t i = 0; i < entries.size(); ++i)
    keys[i] = static_cast<std::int32_t>((unsorted[i] = entries[i]).b);
  for (std::size_t first = 0; first < entries.size(); first += lanes) {
    for (const std::int32_t key : std::span(keys).first(entries.size())) {
#pragma omp simd
      for (std::size_t i = 0; i < lanes; ++i) ranks[first + i] += key < keys[first + i] ? 1 : 0;
    }
  }
  for (std::size_t i = 0; i < entries.size(); ++i)
    entries[u32(ranks[i]) + ties[u32(ranks[i])]++] = unsorted[i];
}

/// Leaves out the self-pairs.
Grouped<Entry> group_rows(const TableRows& rows, std::size_t items) {
  Grouped<Entry> lists =
      group_by<Entry>(items, rows.parts.size(), 1, [&](std::size_t part, auto put) {
        for (const auto& [a, b, value] : rows.parts[part]) {
          const Item low = a < b ? a : b;
          if (a != b) put(low, Entry{a ^ b ^ low, value});
        }
      });
  parallel_chunks(items, items_per_task, [&](std::size_t begin, std::size_t end) {
    for (std::size_t a = begin; a < end; ++a)
      sort_entries(
          {lists.values.data() + lists.begin[a], lists.values.data() + lists.begin[a + 1]});
  });
  return lists;
}

/// Calls visit(a, the rows of one pair) for the pairs whose lower item is in a range.
template <class Visit>
void for_each_pair(const Grouped<Entry>& lists, std::size_t begin, std::size_t end, bool each_row,
                   Visit visit) {
  for (Item a = u32(begin); a < end; ++a) {
    const std::span<const Entry> rows = lists[a];
    for (std::size_t i = 0; i < rows.size();) {
      const std::size_t first = i++;
      while (i < rows.size() && rows[i].b == rows[first].b && !each_row) ++i;
      visit(a, rows.subspan(first, i - first));
    }
  }
}

std::int64_t net_votes(std::span<const Entry> rows, const Values& values) {
  std::int64_t net = 0;
  for (const Entry& row : rows) net += values.vote(row.value);
  return net;
}

/// The sum of the rows' weights if those are wanted, or else the mean of their scores.
float score_of(std::span<const Entry> rows, const Values& values, bool weights) {
  double sum = 0;
  double count = 0;
  for (const auto [b, value] : rows) {
    sum += weights ? values.weight(value) : std::isfinite(value) ? value : value > 0 ? 1 : 0;
    count += std::isnan(value) ? 0 : 1;
  }
  return static_cast<float>(weights ? sum : sum / count);
}

Table combine(const Grouped<Entry>& lists, const Values& values, const TableFormat& format) {
  constexpr double nats_per_vote = 1;  // only the order matters, since grades are calibrated
  struct Margins {
    std::uint64_t least = UINT64_MAX, most = 0;  ///< less one, so that a tie changes neither
    Margins& operator+=(const Margins& other) {
      return *this = {std::min(least, other.least), std::max(most, other.most)};
    }
  };
  const std::size_t items = lists.begin.size() - 1;
  std::vector<std::size_t> first(items / items_per_task + 2);
  const Margins margins =
      parallel_sum(items, items_per_task, [&](std::size_t begin, std::size_t end) {
        Margins part;
        std::size_t pairs = 0;
        for_each_pair(lists, begin, end, format.each_row, [&](Item, std::span<const Entry> rows) {
          const auto margin = static_cast<std::uint64_t>(std::abs(net_votes(rows, values)));
          part += {margin - 1, margin == 0 ? 0 : margin - 1};
          ++pairs;
        });
        first[begin / items_per_task + 1] = pairs;
        return part;
      });
  std::partial_sum(first.begin(), first.end(), first.begin());

  const bool is_graded = margins.least < margins.most && !values.are_scores();
  const bool has_scores = format.weights || values.are_scores();
  Table table;
  resize_in_parallel(table.pairs, first.back());
  resize_in_parallel(table.scores, has_scores ? first.back() : 0);
  parallel_chunks(items, items_per_task, [&](std::size_t begin, std::size_t end) {
    std::size_t at = first[begin / items_per_task];
    for_each_pair(lists, begin, end, format.each_row, [&](Item a, std::span<const Entry> rows) {
      const std::int64_t net = net_votes(rows, values);
      if (has_scores) table.scores[at] = score_of(rows, values, format.weights);
      table.pairs[at++] = {a, rows[0].b,
                           net == 0    ? Answer::none
                           : is_graded ? level_of(nats_per_vote * real(net))
                                       : static_cast<Answer>(net > 0)};
    });
  });
  return table;
}

/// A first row with a mistyped answer looks like a header, but its ids give it away.
void check_header(const Sheet& sheet, const Ids& ids) {
  const Cells& header = sheet.header();
  if (header.size() <= std::max(sheet.column(0), sheet.column(1)) || sheet.has_known_header() ||
      !ids.find(header[sheet.column(0)]) || !ids.find(header[sheet.column(1)]))
    return;
  sheet.refuse(
      "the first row looks like a header, but its cells are also ids; mend its answer, or say "
      "--header yes");
}

/// Whether some item stands in both columns.
bool columns_meet(const TableRows& rows, std::size_t items) {
  std::vector<std::uint8_t> sides(items);
  for (const std::span<const Row> part : rows.parts) {
    for (const Row& row : part) {
      if ((sides[row.a] |= 1) == 3 || (sides[row.b] |= 2) == 3) return true;
    }
  }
  return false;
}

/// Throws if the two id columns may not hold items of one list, unless the user has named them.
void check_id_columns(const Sheet& sheet, const Values& values, const TableRows& rows,
                      const Grouped<Entry>& lists) {
  if (!sheet.layout().columns.empty()) return;
  const std::size_t items = lists.begin.size() - 1;
  const std::size_t all = rows.size();
  const std::size_t self_pairs = all - lists.values.size();
  std::size_t refused = 0;
  for (const std::span<const Row> part :
       std::span(rows.parts).first(self_pairs > 0 ? rows.parts.size() : 0)) {
    for (const Row& row : part) refused += row.a == row.b && values.vote(row.value) < 0 ? 1U : 0U;
  }
  const std::string first = sheet.name_of(sheet.column(0));
  const std::string second = sheet.name_of(sheet.column(1));
  // Two sources that number alike pair an id with itself by chance, and then mostly as a no. Each
  // item once with itself is the diagonal of a matrix.
  if (rows_per_refused_self_pair * refused > all ||
      (rows_per_self_pair * self_pairs > all && self_pairs > items) ||
      (names_two_sides(first, second) && 2 * refused > self_pairs)) {
    sheet.refuse(fmt::format(
        "{} of its {} rows pair an id with itself, {} of them as a no. If the two columns are two "
        "sources, make their ids differ or add --one-to-one; if they are one list or the wrong "
        "columns, name the right ones with {}",
        self_pairs, all, refused, sheet.layout().option));
  }
  if (sheet.ids_by_position() && all > 0 && !columns_meet(rows, items)) {
    sheet.refuse(
        fmt::format("the columns {} and {} share no id, so they may not both be items; confirm or "
                    "change them with {}",
                    excerpt(first), excerpt(second), sheet.layout().option));
  }
}

/// Throws if some ids differ only in how a number is written, unless the user has said what that
/// means.
void check_spelling(const Sheet& sheet, const Ids& ids) {
  for (Item item = 0; item < ids.size() && !sheet.layout().numeric_ids; ++item) {
    const std::string_view id = ids.text(item);
    if (std::ranges::none_of(id, [](char c) { return c == '.' || c == 'e' || c == 'E'; })) continue;
    if (const std::optional<std::string> whole = as_whole_number(id); whole && ids.find(*whole))
      sheet.refuse(
          fmt::format("the ids {} and {} differ only in how a number is written. Add --ids "
                      "numbers if they are one item, or else --ids text",
                      excerpt(*whole), excerpt(id)));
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

Table read_table(const std::string& path, const TableFormat& format, Ids& ids, bool add_ids) {
  Layout layout = format.layout;
  layout.has_costs = format.weights;
  Sheet sheet(path, Shape::answers, layout, add_ids ? nullptr : &ids);
  return read_table(sheet, format, ids, add_ids);
}

Table read_table(Sheet& sheet, const TableFormat& format, Ids& ids, bool add_ids) {
  for (const std::string& id : sheet.declared_items()) {
    if (add_ids) ids.add(id);
  }
  if (format.two_sources && add_ids) sheet.separate_sides();
  Values values(sheet, format);
  Poll poll;
  TableRows rows = sheet.has_voters() && sheet.fields() == 3
                       ? read_votes(sheet, values, ids, add_ids, poll.voters)
                       : read_rows(sheet, format, values, ids, add_ids);
  values.settle();
  parallel_for(values.are_distances() ? rows.parts.size() : 0, [&](std::size_t part) {
    for (Row& row : rows.parts[part]) row.value = values.similarity(row.value);
  });
  check_header(sheet, ids);
  if (add_ids) check_spelling(sheet, ids);
  const Grouped<Entry> lists = group_rows(rows, ids.size());
  if (!format.two_sources && !format.layout.linked) check_id_columns(sheet, values, rows, lists);
  const bool only_matches =
      sheet.fields() == 3 && !values.are_scores() &&
      std::ranges::none_of(lists.values, [&](Entry row) { return values.vote(row.value) < 0; });
  const std::size_t self_pairs = rows.size() - lists.values.size();
  for (std::size_t row = 0; row < rows.voters.size() && !values.are_scores(); ++row) {
    const auto [a, b, value] = rows.by_line[row];
    if (a != b && values.vote(value) != 0)
      poll.votes.push_back(
          {std::min(a, b), std::max(a, b), rows.voters[row], values.vote(value) > 0});
  }
  rows = {};

  Table table = combine(lists, values, format);
  table.poll = std::move(poll);
  for (Item a = 0; a < ids.size() && format.weights; ++a) {
    for (const auto [b, value] : lists[a]) {
      if (std::abs(value) == endless_cost)
        table.endless.push_back({a, b, static_cast<Answer>(value > 0)});
    }
  }
  table.reading = sheet.describe(
      fmt::format("{}{}; {} rows, {} pairs, {} items, {} self-pairs skipped", values.describe(),
                  only_matches ? ", none of them a no" : "", lists.values.size() + self_pairs,
                  table.pairs.size(), ids.size(), self_pairs));
  return table;
}

}  // namespace hearsay
