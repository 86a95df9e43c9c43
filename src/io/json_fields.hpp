// Splits a JSON object or list into its fields, and leaves each value as it was written. A parser
// would sort the keys within, round the numbers, and refuse the NaN that Python writes.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace hearsay {

inline constexpr std::string_view json_blanks = " \t\r\n";

struct JsonField {
  std::string key;  ///< empty in a list
  std::string_view value;

  [[nodiscard]] bool is_nested() const { return value[0] == '[' || value[0] == '{'; }
  /// A string without its quotes, nothing for null and NaN, and a nested value as it is.
  [[nodiscard]] std::string cell() const;
};

/// Nothing unless the text is one whole object or list.
std::optional<std::vector<JsonField>> json_fields(std::string_view text);

}  // namespace hearsay
