#include "cli/settings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "io/cells.hpp"

namespace hearsay {

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts;
  for (std::size_t at = 0; at <= text.size();) {
    const std::size_t end = std::min(text.find(separator, at), text.size());
    parts.emplace_back(trim(text.substr(at, end - at)));
    at = end + 1;
  }
  return parts;
}

void Settings::reject(const std::string& name, const std::string& wanted) const {
  const std::string dashes = name.size() == 1 ? "-" : "--";
  throw InputError(fmt::format("{}{} is {}, but it must be {}", origin_.empty() ? dashes : origin_,
                               name, excerpt(text(name).value_or("")), wanted));
}

std::optional<std::string> Settings::text(const std::string& name) const {
  const auto found = values_.find(name);
  return found == values_.end() ? std::nullopt : std::optional(found->second);
}

std::vector<std::string> Settings::list(const std::string& name) const {
  if (!has(name)) return {};
  std::vector<std::string> values = split(values_.at(name), '\n');
  if (std::ranges::count(values, "") > 0) reject(name, "filled in");
  return values;
}

std::string Settings::required(const std::string& name, const std::string& remedy) const {
  std::string value = text(name).value_or("");
  if (value.empty()) throw InputError(remedy);
  return value;
}

bool Settings::flag(const std::string& name) const {
  const std::optional<Answer> value = parse_answer(text(name).value_or("no"));
  if (value != Answer::yes && value != Answer::no) reject(name, "yes or no (true or false)");
  return value == Answer::yes;
}

std::optional<double> Settings::number(const std::string& name, double least, double most) const {
  if (!has(name)) return std::nullopt;
  const std::optional<double> value = parse_number(values_.at(name));
  if (!value) reject(name, "a number");
  if (*value < least || *value > most) {
    reject(name, most == 1e300 ? fmt::format("at least {}", least)
                               : fmt::format("from {} to {}", least, most));
  }
  return value;
}

std::optional<std::uint64_t> Settings::count(const std::string& name, std::uint64_t least,
                                             std::uint64_t most) const {
  if (!has(name)) return std::nullopt;
  std::string digits = values_.at(name);
  std::erase(digits, '_');
  std::uint64_t value = 0;
  const char* end = digits.data() + digits.size();
  if (const auto [stop, error] = std::from_chars(digits.data(), end, value);
      stop != end || error != std::errc()) {
    // "1,000" must not pass as one with a decimal comma.
    const double real =
        digits.find(',') == std::string::npos ? parse_number(digits).value_or(-1) : -1;
    if (real < 0 || real > 1e18 || real != std::floor(real))
      reject(name, "a whole number, such as 1000 or 1e6");
    value = static_cast<std::uint64_t>(real);
  }
  if (value < least || value > most) {
    reject(name, most == UINT64_MAX ? fmt::format("at least {}", least)
                                    : fmt::format("from {} to {}", least, most));
  }
  return value;
}

std::optional<double> Settings::seconds(const std::string& name) const {
  if (!has(name)) return std::nullopt;
  std::string_view value = values_.at(name);
  const double unit = value.ends_with('h') ? 3600 : value.ends_with('m') ? 60 : 1;
  if (unit > 1 || value.ends_with('s')) value.remove_suffix(1);
  double total = 0;
  for (const std::string& part : split(value, ':')) {
    const double amount = parse_number(part).value_or(-1);
    if (amount < 0) reject(name, "a time, such as 90, 15m, 2h or 1:30:00");
    total = total * 60 + amount;
  }
  return total * unit;
}

std::size_t Settings::choice(const std::string& name,
                             std::span<const std::string_view> choices) const {
  if (!has(name)) return 0;
  const auto found = std::ranges::find(choices, values_.at(name));
  if (found == choices.end()) reject(name, fmt::format("one of {}", fmt::join(choices, ", ")));
  return static_cast<std::size_t>(found - choices.begin());
}

}  // namespace hearsay
