// Tells a header, units, totals and footers from the rows of data.
#include <algorithm>
#include <array>
#include <cctype>

#include "io/cells.hpp"
#include "io/columns.hpp"

namespace hearsay {
namespace {

bool is_number(std::string_view cell) { return parse_number(cell).has_value(); }

/// "u17.jpg" as "a9.a".
std::string pattern_of(std::string_view cell) {
  std::string pattern;
  for (const char c : cell) {
    const auto byte = static_cast<unsigned char>(c);
    const char kind = std::isdigit(byte) != 0                   ? '9'
                      : std::isalpha(byte) != 0 || byte >= 0x80 ? 'a'
                                                                : c;
    if (!pattern.ends_with(kind)) pattern += kind;
  }
  return pattern;
}

/// The share of the rows whose cell in this column passes the test.
template <class Test>
double share(std::span<const Cells> rows, std::size_t column, Test test) {
  const auto passing = std::ranges::count_if(
      rows, [&](const Cells& row) { return column < row.size() && test(row[column]); });
  return static_cast<double>(passing) / static_cast<double>(rows.size());
}

/// Whether it is a plain name above cells that all have a digit, or all a mark that it lacks.
bool is_name_above(const std::string& cell, std::span<const Cells> below, std::size_t column) {
  const std::string pattern = pattern_of(cell);
  if (below.size() < 2 || cell.empty() || pattern.find_first_not_of("a_ -") != std::string::npos)
    return false;
  return std::ranges::any_of(std::string_view("9./@:"), [&](char mark) {
    return std::ranges::all_of(below, [&](const Cells& row) {
      return column < row.size() && pattern_of(row[column]).find(mark) != std::string::npos;
    });
  });
}

/// Whether they are twin names, of a pattern that no id below has.
bool are_twin_names_above(const Cells& row, std::span<const Cells> below) {
  if (row.size() < 2 || !are_twins(row[0], row[1]) || is_number(row[0])) return false;
  const std::string pattern = pattern_of(row[0]);
  const auto alike = [&](const std::string& cell) { return pattern_of(cell) == pattern; };
  const auto same = [&](const std::string& cell) { return cell == row[0] || cell == row[1]; };
  const bool plainly_ids =
      plain_name(row[0]).find("id") != std::string::npos && !is_value(row.back());
  return share(below, 0, same) + share(below, 1, same) == 0 &&
         (plainly_ids ||
          (below.size() > 1 && share(below, 0, alike) + share(below, 1, alike) == 0));
}

/// Whether it has the names 0, 1, 2 and so on that pandas gives an array's columns, after the name
/// of the ids or none.
bool numbers_its_columns(const Cells& row) {
  constexpr std::size_t least_alone = 8;  // fewer could be a row of small numbers
  const auto first = std::ranges::find_if(row, is_number);
  std::size_t count = 0;
  for (auto cell = first; cell != row.end() && *cell == std::to_string(count); ++cell) ++count;
  return count >= least_alone ||
         (count > 1 && std::any_of(row.begin(), first, [](const std::string& cell) {
            return announces(Role::item, cell);
          }));
}

bool has_digit(std::string_view cell) { return cell.find_first_of("0123456789") < cell.size(); }

constexpr double nearly_all = 0.9;  // a column of values may have gaps and typing errors

}  // namespace

std::size_t filled(const Cells& cells) {
  return cells.size() - static_cast<std::size_t>(std::ranges::count(cells, ""));
}

bool is_foreign(std::string_view cell, std::span<const Cells> rows) {
  const std::string pattern = pattern_of(cell);
  const auto is_code = [](std::string_view other) { return has_digit(other) && !is_phrase(other); };
  return !rows.empty() && share(rows, 0, is_code) >= nearly_all &&
         share(rows, 0, [&](const std::string& other) { return pattern_of(other) == pattern; }) ==
             0;
}

Oddity as_units(const Cells& row, std::span<const Cells> body) {
  bool has_unit = false;
  for (std::size_t c = 0; c < row.size(); ++c) {
    if (share(body, c, is_number) < nearly_all) continue;
    if (is_number(row[c])) return Oddity::none;
    has_unit |= c > 0 && !row[c].empty() && !is_value(row[c]);
  }
  const bool foreign = is_foreign(row[0], body);
  if (!has_unit || (!foreign && has_digit(row[0]))) return Oddity::none;
  return foreign && row[0].empty() ? Oddity::sure : Oddity::doubtful;
}

Oddity as_footer(const Cells& row, std::span<const Cells> body) {
  static constexpr std::array totals{"total",  "totals",  "grandtotal", "subtotal",
                                     "sum",    "average", "count",      "summe",
                                     "gesamt", "totale",  "totaal",     "suma"};
  const auto label =
      std::ranges::find_if(row, [](const std::string& cell) { return !cell.empty(); });
  const bool foreign = is_foreign(row[0], body);
  const bool sparse =
      std::ranges::all_of(body, [&](const Cells& other) { return filled(other) > filled(row); });
  const bool sums = std::all_of(label + 1, row.end(), [](const std::string& cell) {
    return cell.empty() || has_digit(cell);
  });
  const bool is_total =
      sums &&
      (std::ranges::count(totals, plain_name(label->substr(0, label->find_first_of(":(")))) > 0 ||
       (sparse && row[0].empty() && is_number(*label)));
  const bool is_short = row.size() < body[0].size() || filled(row) == 1;
  if (foreign && (is_total || (sparse && is_short && is_phrase(row[0])))) return Oddity::sure;
  constexpr std::size_t least_body = 8;  // rows; fewer ids may all be codes by chance
  const bool is_prose = is_phrase(row[0]) || (!row[0].empty() && !has_digit(row[0]));
  const bool is_odd =
      sparse ? is_prose && (foreign || filled(row) == 1)
             : foreign && filled(row) == 1 && is_phrase(row[0]) && body.size() >= least_body;
  return is_total || is_odd ? Oddity::doubtful : Oddity::none;
}

bool is_value(std::string_view cell) {
  return is_number(cell) || parse_answer(cell) || is_padding(cell);
}

bool has_any(const Cells& cells, std::span<const std::string> names) {
  return std::ranges::any_of(names, [&](const std::string& name) {
    return !is_number(name) && std::ranges::count(cells, lower(name), lower) > 0;
  });
}

bool names_columns(Shape shape, const Cells& cells, const Layout& layout) {
  if (has_any(cells, layout.columns) || has_any(cells, layout.text)) return true;
  const auto has = [&](Role role) {
    return std::ranges::any_of(cells,
                               [&](const std::string& cell) { return announces(role, cell); });
  };
  if (shape == Shape::items && numbers_its_columns(cells)) return true;
  if (std::ranges::any_of(cells, is_number)) return false;
  if (shape == Shape::items || shape == Shape::labels)
    return has(Role::item) && (shape == Shape::items || has(Role::cluster));
  return has(Role::first) && has(Role::second) &&
         (shape == Shape::pairs || cells.size() == 2 || has(Role::answer));
}

bool stands_out(Shape shape, const Cells& row, std::span<const Cells> below, const Ids* known) {
  if (below.empty()) return false;
  const bool of_pairs = shape == Shape::pairs || shape == Shape::answers;
  if (known != nullptr) {
    const auto items_in = [&](const Cells& cells) {
      return std::ranges::count_if(
          cells, [&](const std::string& cell) { return known->find(unprotect(cell)).has_value(); });
    };
    if (items_in(row) == 0 && items_in(below[0]) > 0 && std::ranges::none_of(row, is_number))
      return true;
    if (items_in(row) >= (of_pairs ? 2 : 1) && shape != Shape::answers) return false;
  }
  // pandas and R leave the name of their first column empty.
  if (row.size() > 1 && row[0].empty() && std::ranges::count(row, "") == 1) return true;
  if (of_pairs && are_twin_names_above(row, below)) return true;
  if (std::ranges::any_of(row, is_number)) return false;

  const bool has_answer = shape == Shape::answers && std::ranges::any_of(row, is_value);
  for (std::size_t c = 0; c < row.size(); ++c) {
    // "match" is an answer too, but not if no other row has it.
    const auto repeats = [&](const std::string& cell) { return lower(cell) == lower(row[c]); };
    const auto opposes = [](const std::string& cell) {
      return cell.size() > 5 && parse_answer(cell) == Answer::no;
    };
    const bool word =
        !is_value(row[c]) || (announces(Role::answer, row[c]) &&
                              share(below, c, repeats) + share(below, c, opposes) == 0);
    if (word && share(below, c, shape == Shape::answers ? is_value : is_number) >= nearly_all)
      return true;
    if (!has_answer && (c == 0 || !of_pairs) && is_name_above(row[c], below, c) &&
        (c == 0 || plain_name(row[c]).ends_with("id")))
      return true;
  }
  return false;
}

}  // namespace hearsay
