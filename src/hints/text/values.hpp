// Dates, amounts and coordinates as people write them. All texts here are folded.
#pragma once

#include <array>
#include <optional>
#include <string_view>

namespace hearsay {

struct Date {
  unsigned year = 0, month = 0, day = 0;  ///< the year lacks its century, as it does in many cells
  /// Whether only numbers gave the day and the month, before the year: the day first, or second.
  enum Form : std::uint8_t { plain, day_first, month_first, ambiguous } form = plain;
  std::string_view rest = {};  ///< such as the time of day
};

/// An ambiguous one is read with its day first.
std::optional<Date> parse_date(std::string_view text);

struct Amount {
  double value = 0;
  char decimal_mark = 0;   ///< 0 if it has none, or if that could be a mark of thousands
  bool is_marked = false;  ///< by more than digits: it has a currency, decimals or thousands
};

/// `decimal_mark` decides whether 1.234 and 1,234 are more than a thousand.
std::optional<Amount> parse_amount(std::string_view text, char decimal_mark);

/// A latitude or longitude with enough decimals to tell streets apart.
std::optional<double> parse_degrees(std::string_view text);
/// Two of them, with any marks around and between.
std::optional<std::array<double, 2>> parse_place(std::string_view text);

}  // namespace hearsay
