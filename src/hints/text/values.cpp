#include "hints/text/values.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <functional>
#include <string>

#include "hints/text/fold.hpp"

namespace hearsay {
namespace {

/// How the months begin in English, German, Dutch, French, Spanish, Portuguese and Italian.
constexpr std::array<std::array<std::string_view, 4>, 12> month_stems{{{"jan", "ene", "gen"},
                                                                       {"feb", "fev"},
                                                                       {"mar", "mrz", "maa", "mrt"},
                                                                       {"apr", "avr", "abr"},
                                                                       {"may", "mai", "mei", "mag"},
                                                                       {"jun", "juin", "giu"},
                                                                       {"jul", "juil", "lug"},
                                                                       {"aug", "aou", "ago"},
                                                                       {"sep", "set"},
                                                                       {"oct", "okt", "ott", "out"},
                                                                       {"nov"},
                                                                       {"dec", "dez", "dic"}}};

unsigned month_named(std::string_view word) {
  for (unsigned month = 0; month < month_stems.size(); ++month) {
    for (const std::string_view stem : month_stems[month]) {
      if (!stem.empty() && word.starts_with(stem)) return month + 1;
    }
  }
  return 0;
}

template <class Test>
std::string_view take_while(std::string_view& text, Test passes) {
  const std::string_view run(text.begin(), std::ranges::find_if_not(text, passes));
  text.remove_prefix(run.size());
  return run;
}

unsigned number_of(std::string_view digits) {
  unsigned number = 0;
  std::from_chars(digits.begin(), digits.end(), number);
  return number;
}

std::optional<Date> date_of(std::string_view year, unsigned month, unsigned day, Date::Form form,
                            std::string_view rest) {
  constexpr unsigned first_year = 1500, last_year = 2199;  // other numbers are seldom years
  const unsigned number = number_of(year);
  if (!(year.size() == 2 || (year.size() == 4 && number >= first_year && number <= last_year)) ||
      month < 1 || month > 12 || day < 1 || day > 31)
    return std::nullopt;
  return Date{number % 100, month, day, form, rest};
}

}  // namespace

std::optional<Date> parse_date(std::string_view text) {
  constexpr std::size_t most_fillers = 2;  // words such as a weekday, "th" or "of"
  std::array<std::string_view, 3> numbers;
  std::size_t count = 0;
  std::size_t fillers = 0;
  unsigned month = 0;
  while (count + (month > 0 ? 1 : 0) < numbers.size()) {
    // A colon belongs to a time.
    take_while(text, [](char c) { return !is_digit(c) && !is_latin(c) && c != ':'; });
    if (const std::string_view digits = take_while(text, is_digit); digits.size() == 8) {
      if (count + fillers + month > 0) return std::nullopt;
      return date_of(digits.substr(0, 4), number_of(digits.substr(4, 2)),
                     number_of(digits.substr(6)), Date::plain, text);
    } else if (!digits.empty()) {  // NOLINT(*-else-after-return): it keeps `digits` in scope
      numbers[count++] = digits;
      continue;
    }
    const std::string_view word = take_while(text, is_latin);
    const unsigned named = month_named(word);
    if (word.empty() || (named == 0 && ++fillers > most_fillers)) return std::nullopt;
    month = named > 0 ? named : month;
  }
  const unsigned first = number_of(numbers[0]);
  const unsigned second = number_of(numbers[1]);
  if (month > 0)
    return first > 31 ? date_of(numbers[0], month, second, Date::plain, text)
                      : date_of(numbers[1], month, first, Date::plain, text);
  if (fillers > 0) return std::nullopt;
  if (first > 31) return date_of(numbers[0], second, number_of(numbers[2]), Date::plain, text);
  if (second > 12) return date_of(numbers[2], first, second, Date::month_first, text);
  return date_of(numbers[2], second, first, first > 12 ? Date::day_first : Date::ambiguous, text);
}

std::optional<Amount> parse_amount(std::string_view text, char decimal_mark) {
  constexpr std::size_t longest_unit = 5;  // bytes, as in "eur -" or a currency's sign
  constexpr std::size_t most_digits = 15;  // that a double keeps
  const std::size_t length = text.size();
  const std::string_view before = take_while(text, std::not_fn(is_digit));
  const std::string_view after =
      text.substr(std::min(text.size(), text.find_last_of("0123456789") + 1));
  text.remove_suffix(after.size());
  if (text.empty() || before.size() > longest_unit || after.size() > longest_unit)
    return std::nullopt;
  Amount amount;
  std::string digits(take_while(text, is_digit));
  if (before.ends_with('.') && text.empty()) digits.insert(0, "0.");
  for (char thousands = 0; !text.empty();) {
    const char mark = text[0];
    text.remove_prefix(1);
    const std::string_view group = take_while(text, is_digit);
    const bool may_be_thousands = group.size() == 3 && digits[0] != '0' &&
                                  (thousands == 0 ? digits.size() <= 3 : mark == thousands);
    const bool may_be_decimal = text.empty() && (mark == '.' || mark == ',') && mark != thousands;
    if (may_be_decimal && (!may_be_thousands || mark == decimal_mark)) {
      amount.decimal_mark = may_be_thousands ? '\0' : mark;
      digits += '.';
    } else if (may_be_thousands && std::string_view(".,' ").find(mark) != std::string_view::npos) {
      thousands = mark;
    } else {
      return std::nullopt;
    }
    digits += group;
  }
  if (std::min(digits.size(), digits.find('.')) > most_digits) return std::nullopt;
  std::from_chars(digits.data(), digits.data() + digits.size(), amount.value);
  if (before.find_first_of("-(") != std::string_view::npos || after == "-") amount.value *= -1;
  amount.is_marked = length > digits.size() || digits.find('.') != std::string::npos;
  return amount;
}

std::optional<double> parse_degrees(std::string_view text) {
  constexpr std::size_t least_decimals = 3;  // a hundred metres; money has two
  std::string number(text);
  std::ranges::replace(number, ',', '.');
  double degrees = 0;
  const char* end = number.data() + number.size();
  const std::size_t point = number.find('.');
  if (point == std::string::npos || number.size() <= point + least_decimals ||
      std::from_chars(number.data(), end, degrees).ptr != end || !(std::abs(degrees) <= 180))
    return std::nullopt;
  return degrees;
}

std::optional<std::array<double, 2>> parse_place(std::string_view text) {
  const auto in_number = [](char c) { return is_digit(c) || c == '.' || c == '-'; };
  std::array<double, 2> place{};
  for (double& degrees : place) {
    take_while(text, std::not_fn(in_number));
    const std::optional<double> parsed = parse_degrees(take_while(text, in_number));
    if (!parsed) return std::nullopt;
    degrees = *parsed;
  }
  return std::ranges::none_of(text, is_digit) ? std::optional(place) : std::nullopt;
}

}  // namespace hearsay
