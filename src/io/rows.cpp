// The rows of a table of answers, with numbers for their ids.
#include "io/values.hpp"

#include <utility>

namespace hearsay {
namespace {

constexpr std::size_t together = 64;  // ids looked up at a time, so that their cache misses overlap

/// An id whose number is still to be written.
struct Unnumbered {
  std::string_view id;
  std::uint64_t code;
  Item* number;
  std::size_t line;
};

/// What one part of the text held. Threads write to neighbouring parts at once.
struct alignas(64) Part {
  std::span<Row> rows;
  std::optional<Values> values;
  std::vector<Unnumbered> new_ids;
};

/// Only reads `ids`, so that parts can share them.
void read_part(Sheet& sheet, const Ids& ids, bool add_ids, Row* rows, Part& part) {
  std::array<Unnumbered, together> pending{};
  std::size_t count = 0;
  const auto look_up = [&] {
    for (const Unnumbered& each : std::span(pending).first(std::exchange(count, 0))) {
      if ((*each.number = ids.find(each.id, each.code)) != Ids::unknown) continue;
      if (!add_ids) known_item(sheet, ids, each.id, each.line);
      part.new_ids.push_back(each);
    }
  };
  const auto note = [&](std::string_view id, Item& number) {
    const std::uint64_t code = Ids::code_of(id);
    ids.prefetch(code);
    pending[count++] = {id, code, &number, sheet.line()};
  };
  Row* row = rows;
  for (; sheet.next(); ++row) {
    note(sheet.id(0), row->a);
    note(sheet.id(1), row->b);
    row->value = part.values->read();
    if (count == together) look_up();
  }
  look_up();
  part.rows = {rows, row};
}

}  // namespace

TableRows read_rows(Sheet& sheet, const TableFormat& format, Values& values, Ids& ids,
                    bool add_ids) {
  TableRows rows{Column<Row>(sheet.last_line() + 1)};
  std::vector<Part> parts(Sheet::parts_at_once());
  sheet.read_in_parts(
      [&](Sheet& text, std::size_t slot) {
        parts[slot].values.emplace(text, format);
        parts[slot].new_ids.clear();
        read_part(text, ids, add_ids, rows.by_line.data() + text.next_line() - 1, parts[slot]);
      },
      [&](std::size_t slot) {
        const std::vector<Unnumbered>& new_ids = parts[slot].new_ids;
        for (std::size_t i = 0; i < new_ids.size(); ++i) {
          if (i + together / 4 < new_ids.size()) ids.prefetch(new_ids[i + together / 4].code);
          *new_ids[i].number = ids.add(new_ids[i].id, new_ids[i].code);
        }
        values.add(parts[slot].values.value());
        rows.parts.emplace_back(parts[slot].rows);
      });
  return rows;
}

TableRows read_votes(Sheet& sheet, Values& values, Ids& ids, bool add_ids, Ids& voters) {
  TableRows rows;
  const auto item = [&](std::size_t field) {
    return add_ids ? ids.add(sheet.id(field))
                   : known_item(sheet, ids, sheet.id(field), sheet.line());
  };
  while (sheet.next()) {
    const Pair pair{item(0), item(1)};
    sheet.for_each_vote([&](std::string_view voter, std::size_t column) {
      rows.by_line.push_back({pair.a, pair.b, values.read(column)});
      rows.voters.push_back(voters.add(voter));
    });
  }
  rows.parts = {rows.by_line};
  return rows;
}

}  // namespace hearsay
