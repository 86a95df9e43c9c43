#include "io/json_fields.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

namespace hearsay {
namespace {

/// The length of the value that the text begins with; 0 if it is cut short.
std::size_t value_length(std::string_view text) {
  std::size_t depth = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char c = text[at];
    if (c == '"') {
      for (++at; at < text.size() && text[at] != '"'; ++at) at += text[at] == '\\' ? 1U : 0U;
      if (depth == 0 && at < text.size()) return at + 1;
    } else if (c == '[' || c == '{') {
      ++depth;
    } else if (depth == 0 && (c == ',' || c == ']' || c == '}' || (c >= 0 && c <= ' '))) {
      return at;
    } else if ((c == ']' || c == '}') && --depth == 0) {
      return at + 1;
    }
  }
  return 0;
}

bool is_python_number(std::string_view value) {
  return value == "NaN" || value == "Infinity" || value == "-Infinity";
}

bool is_valid(const JsonField& field) {
  const auto has = [&](std::string_view word) {
    return field.value.find(word) != std::string_view::npos;
  };
  return is_python_number(field.value) || (field.is_nested() && (has("NaN") || has("Infinity"))) ||
         nlohmann::json::accept(field.value);
}

}  // namespace

std::string JsonField::cell() const {
  if (value == "null" || value == "NaN") return "";
  const bool whole = value.find_first_not_of("-0123456789") == std::string_view::npos;
  if (is_nested() || whole || is_python_number(value)) return std::string(value);
  const auto parsed = nlohmann::json::parse(value);
  std::string text = parsed.is_string() ? parsed.get<std::string>() : parsed.dump();
  std::ranges::replace(text, '\0', ' ');  // it would end the row
  return text;
}

std::optional<std::vector<JsonField>> json_fields(std::string_view text) {
  const auto skip = [&](std::size_t count) {
    text.remove_prefix(std::min(text.size(), text.find_first_not_of(json_blanks, count)));
  };
  const auto take_mark = [&](char mark) {
    const bool found = text.starts_with(mark);
    skip(found ? 1 : 0);
    return found;
  };
  const auto take_value = [&](JsonField& field) {
    field.value = text.substr(0, value_length(text));
    skip(field.value.size());
    return !field.value.empty() && is_valid(field);
  };
  skip(0);
  const bool keyed = take_mark('{');
  if (!keyed && !take_mark('[')) return std::nullopt;
  std::vector<JsonField> fields;
  while (!take_mark(keyed ? '}' : ']')) {
    if (!fields.empty() && !take_mark(',')) return std::nullopt;
    JsonField& field = fields.emplace_back();
    if (keyed) {
      if (!text.starts_with('"') || !take_value(field) || !take_mark(':')) return std::nullopt;
      field.key = field.cell();
    }
    if (!take_value(field)) return std::nullopt;
  }
  return text.empty() ? std::optional(std::move(fields)) : std::nullopt;
}

}  // namespace hearsay
