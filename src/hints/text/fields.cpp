#include "hints/text/fields.hpp"

#include <algorithm>

#include "hints/text/fold.hpp"
#include "support/numbers.hpp"
#include "support/random.hpp"

namespace hearsay {
namespace {

constexpr std::size_t sampled_cells = 1000;  // they give a share to a few hundredths
constexpr std::size_t sampled_bytes = 512;   // of a cell
constexpr double usual_share = 0.7;          // of a kind's cells; the rest are slips and remarks
constexpr double marked_share = 0.1;         // of amounts; bare digits alone are a code
constexpr double numbered_share = 0.1;       // of texts; fewer are not worth an aspect

using Sample = std::vector<std::string>;

template <class Test>
double share_of(const Sample& cells, Test passes) {
  return real(std::ranges::count_if(cells, passes)) / real(std::max<std::size_t>(1, cells.size()));
}

/// Such as a phone number, a postcode or a part's number: many digits, and no words.
bool is_code(std::string_view cell) {
  constexpr std::size_t longest = 32, least_word = 5, letters_per_digit = 2;
  std::size_t digits = 0;
  std::size_t letters = 0;
  for (std::size_t run = 0; const char c : cell) {
    run = is_latin(c) || !is_ascii(c) ? run + 1 : 0;
    if (run == least_word) return false;
    digits += is_digit(c) ? 1U : 0U;
    letters += run > 0 ? 1U : 0U;
  }
  return cell.size() <= longest && digits > 0 && letters <= letters_per_digit * digits;
}

bool is_sequence(std::string_view cell) {
  constexpr std::size_t shortest = 30;  // words are shorter
  return cell.size() >= shortest &&
         std::ranges::all_of(cell, [](char c) { return is_latin(c) || c == '*'; });
}

bool is_dna(std::string_view cell) {
  constexpr std::size_t shortest = 12;  // a barcode
  return cell.size() >= shortest && cell.find_first_not_of("acgtun-") == std::string_view::npos;
}

Date::Form date_form_of(const Sample& cells) {
  constexpr std::size_t slips_among = 10;  // fewer than one in so many of a form are slips
  std::array<std::size_t, 4> forms{};
  for (const std::string& cell : cells) ++forms[parse_date(cell).value_or(Date()).form];
  if (forms[Date::day_first] > slips_among * forms[Date::month_first]) return Date::day_first;
  if (forms[Date::month_first] > slips_among * forms[Date::day_first]) return Date::month_first;
  return slips_among * forms[Date::ambiguous] * slips_among > cells.size() ? Date::ambiguous
                                                                           : Date::plain;
}

char decimal_mark_of(const Sample& cells) {
  const auto share_with = [&](char mark) {
    return share_of(cells, [&](std::string_view cell) {
      return parse_amount(cell, mark).value_or(Amount()).decimal_mark == mark;
    });
  };
  return share_with(',') > share_with('.') ? ',' : '.';
}

Field::Kind kind_of(const Sample& cells) {
  const auto mostly = [&](const auto& passes) {
    return share_of(cells, [&](std::string_view cell) { return bool(passes(cell)); }) >=
           usual_share;
  };
  const auto amount_of = [](std::string_view cell) { return parse_amount(cell, '.'); };
  const auto is_marked = [&](std::string_view cell) {
    return amount_of(cell).value_or(Amount()).is_marked;
  };
  // A code of letters and digits can look like an amount in some unit.
  const auto is_plain_amount = [&](std::string_view cell) {
    return amount_of(cell) && (!is_latin(cell[0]) || cell.find_first_of(" .,") != cell.npos);
  };
  if (mostly(is_dna) || mostly(is_sequence)) return Field::sequence;
  if (mostly(parse_date)) return Field::date;
  if (mostly(parse_place)) return Field::place;
  if (mostly(is_plain_amount) && share_of(cells, is_marked) >= marked_share) return Field::amount;
  return mostly(is_code) ? Field::code : Field::text;
}

Sample sample_of(const RecordTable& records, std::size_t column, double& bytes) {
  constexpr std::size_t most_tried = 20 * sampled_cells;
  Sample cells;
  Folded folded;
  const Permutation order(records.size(), 0);
  std::size_t tried = 0;
  while (tried < std::min(records.size(), most_tried) && cells.size() < sampled_cells) {
    const std::string_view cell = records.cell(order[tried++], column);
    bytes += real(cell.size());
    fold(cell.substr(0, sampled_bytes), folded);
    if (!folded.text.empty()) cells.push_back(folded.text);
  }
  bytes *= real(records.size()) / real(std::max<std::size_t>(1, tried));
  return cells;
}

}  // namespace

std::string_view Field::kind_name() const {
  constexpr std::array names{"text", "code", "date", "amount", "coordinates", "sequence"};
  return names[kind];
}

std::vector<Field> fields_of(const RecordTable& records) {
  std::vector<Field> fields;
  bool follows_degrees = false;
  for (std::size_t column = 0; column < records.width(); ++column) {
    Field field{.column = column};
    const Sample cells = sample_of(records, column, field.bytes);
    const bool has_degrees = share_of(cells, [](std::string_view cell) {
                               return parse_degrees(cell).has_value();
                             }) >= usual_share;
    if (std::exchange(follows_degrees, has_degrees && !follows_degrees) && has_degrees) {
      fields.back().kind = Field::place;
      fields.back().width = 2;
      continue;
    }
    field.kind = kind_of(cells);
    if (field.kind == Field::date) field.date_form = date_form_of(cells);
    if (field.kind == Field::amount) field.decimal_mark = decimal_mark_of(cells);
    field.is_romanised = field.kind == Field::text && needs_romanising(records, column);
    field.is_dna = share_of(cells, is_dna) >= usual_share;
    field.has_numbers = field.kind == Field::text && share_of(cells, [](std::string_view cell) {
                                                       return std::ranges::any_of(cell, is_digit);
                                                     }) >= numbered_share;
    fields.push_back(field);
  }
  return fields;
}

}  // namespace hearsay
