// What kind of value each column holds, as a sample of its cells shows.
#pragma once

#include "hints/text/values.hpp"
#include "records/table.hpp"

namespace hearsay {

/// A column, or the two that give a place.
struct Field {
  enum Kind : std::uint8_t { text, code, date, amount, place, sequence };

  Kind kind = text;
  std::size_t column = 0, width = 1;
  /// How the column means a date that is ambiguous. It may show both ways, or neither.
  Date::Form date_form = Date::plain;
  char decimal_mark = '.';
  bool has_numbers = false;   ///< many of its texts have digits
  bool is_romanised = false;  ///< its Cyrillic and Greek texts count in Latin letters too
  bool is_dna = false;
  double bytes = 0;  ///< of all its cells, about

  [[nodiscard]] std::string_view kind_name() const;
};

std::vector<Field> fields_of(const RecordTable& records);

/// False if the column's scripts hold different languages, which would only blur each other.
bool needs_romanising(const RecordTable& records, std::size_t column);

}  // namespace hearsay
