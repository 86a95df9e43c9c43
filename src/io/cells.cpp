#include "io/cells.hpp"

#include "stats/grade.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <vector>

namespace hearsay {
namespace {

constexpr std::string_view no_break_space = "\xc2\xa0";
constexpr std::string_view minus_sign = "\xe2\x88\x92";

bool is_space(char c) { return c == ' ' || c == '\t' || c == '\r'; }

}  // namespace

std::string_view trim(std::string_view text) {
  while (!text.empty() && (is_space(text.front()) || text.starts_with(no_break_space))) {
    text.remove_prefix(is_space(text.front()) ? 1 : 2);
  }
  while (!text.empty() && (is_space(text.back()) || text.ends_with(no_break_space))) {
    text.remove_suffix(is_space(text.back()) ? 1 : 2);
  }
  return text;
}

std::string lower(std::string_view text) {
  std::string result(text);
  for (char& c : result) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return result;
}

std::optional<double> parse_number(std::string_view text) {
  if (text.size() == 1 && text[0] >= '0' && text[0] <= '9') return text[0] - '0';
  if (text.empty() || text.size() > 64) return std::nullopt;
  double value = 0;
  const char* last = text.data() + text.size();
  if (const auto [stop, error] = std::from_chars(text.data(), last, value); stop == last)
    return error == std::errc() && std::isfinite(value) ? std::optional(value) : std::nullopt;
  std::string plain(text.substr(text.starts_with('+') && !text.starts_with("+-") ? 1 : 0));
  if (plain.starts_with(minus_sign)) plain.replace(0, minus_sign.size(), 1, '-');
  std::ranges::replace(plain, ',', '.');
  const char* end = plain.data() + plain.size();
  const auto [stop, error] = std::from_chars(plain.data(), end, value);
  if (error != std::errc() || stop != end || !std::isfinite(value)) return std::nullopt;
  return value;
}

std::vector<float> parse_numbers(std::string_view text) {
  if (parse_number(text)) return {};  // it may have a decimal comma
  constexpr std::string_view between = "[](){}, \t\r\n";
  std::vector<float> numbers;
  for (std::size_t at = 0; (at = text.find_first_not_of(between, at)) < text.size();) {
    const std::string_view word = text.substr(at, text.find_first_of(between, at) - at);
    const std::optional<double> number = parse_number(word);
    if (!number) return {};
    numbers.push_back(static_cast<float>(*number));
    at += word.size();
  }
  return numbers;
}

bool is_padding(std::string_view text) {
  text.remove_prefix(text.starts_with('-') ? 1 : 0);
  // Infinity, or the largest float, double or int.
  return text == "inf" || text == "Inf" || text == "Infinity" || text == "2147483647" ||
         (text.starts_with("3.40") && text.ends_with("38") && parse_number(text) > 3.4e38) ||
         (text.starts_with("1.79") && text.ends_with("+308"));
}

std::optional<Answer> parse_answer(std::string_view text) {
  if (const auto number = parse_number(text)) {
    if (*number == 1) return Answer::yes;
    return *number == 0 || *number == -1 ? std::optional(Answer::no) : std::nullopt;
  }
  static const std::array<std::vector<std::string_view>, 3> words{
      {{"no", "false", "different", "-", "n", "f", "distinct", "nomatch", "nonmatch", "notmatch",
        "notamatch", "mismatch", "unmatch", "notsame", "notthesame", "notduplicate", "nonduplicate",
        "negative"},
       {"yes", "true", "same", "+", "y", "t", "match", "duplicate", "positive"},
       {"?", "na", "n/a", "nan", "null", "unknown", "unsure", "notsure", "uncertain", "skip",
        "<na>"}}};
  std::string word = lower(unprotect(text));
  // A language model writes "Yes." or "**No**", and a tool "non-match" or "NO_MATCH".
  if (word.size() > 1)
    std::erase_if(
        word, [](char c) { return std::string_view(" _-.!*").find(c) != std::string_view::npos; });
  for (std::size_t answer = 0; answer < words.size(); ++answer) {
    if (std::ranges::count(words[answer], word) > 0) return static_cast<Answer>(answer);
  }
  return std::nullopt;
}

std::optional<Answer> parse_label(std::string_view text) {
  if (const std::optional<Answer> answer = parse_answer(text)) return answer;
  std::string label = lower(text);
  std::ranges::replace(label, '_', ' ');
  const auto begins = [&](std::initializer_list<std::string_view> starts) {
    return std::ranges::any_of(starts,
                               [&](std::string_view start) { return label.starts_with(start); });
  };
  if (begins({"can't tell", "cannot tell", "don't know", "not sure", "unclear"}))
    return Answer::none;
  const bool denies = label.find("different") < label.size() || label.find("not ") < label.size();
  if (begins({"yes,", "yes -", "yes:", "same ", "the same"}) && !denies) return Answer::yes;
  if (begins({"no,", "no -", "no:", "not same", "not the same"}) ||
      (begins({"different "}) && label.find("same") == std::string::npos))
    return Answer::no;
  return std::nullopt;
}

std::optional<Answer> parse_reply(std::string_view text, std::optional<double> threshold) {
  const std::optional<double> score = parse_number(text);
  if (score && threshold) return cut_at(*threshold, *score);
  return score && std::abs(*score) < 1 ? graded(*score) : parse_label(text);
}

/// Apostrophes are skipped, so that text which already starts with one comes back unchanged too.
bool needs_protection(std::string_view text) {
  return looks_like_formula(text.substr(std::min(text.find_first_not_of('\''), text.size())));
}

bool looks_like_formula(std::string_view text) {
  if (text.empty()) return false;
  if (text[0] == '\t' || text[0] == '\r') return true;
  const std::string_view body =
      text.substr(std::min(text.find_first_not_of(" \n"), text.size() - 1));
  if (body[0] == '=' || body[0] == '@' || body[0] == '+') return true;
  return body[0] == '-' && !parse_number(body);  // a negative number is only a number
}

void append_cell(std::string& out, std::string_view text, bool protect) {
  // Quotes also keep our own readers from taking the text for a comment or for two cells.
  const bool quoted = text.find_first_of(",;|\t\"\r\n") != std::string_view::npos ||
                      trim(text).size() != text.size() || text.starts_with('#') ||
                      text.starts_with('%');
  if (quoted) out += '"';
  if (protect && needs_protection(text)) out += '\'';
  for (const char c : text) out.append(c == '"' ? 2 : 1, c);
  if (quoted) out += '"';
}

std::string_view unprotect(std::string_view text) {
  return text.starts_with('\'') && needs_protection(text) ? text.substr(1) : text;
}

std::optional<std::string> as_whole_number(std::string_view text) {
  constexpr double exact = 9e15;  // every whole number up to this is a double
  const double number = parse_number(text).value_or(0.5);
  if (number != std::floor(number) || std::abs(number) > exact) return std::nullopt;
  return std::to_string(static_cast<std::int64_t>(number));
}

std::string with_commas(std::uint64_t number) {
  std::string digits = std::to_string(number);
  for (std::size_t at = digits.size(); at > 3;) digits.insert(at -= 3, 1, ',');
  return digits;
}

std::string_view beginning_of(std::string_view text, std::size_t bytes) {
  while (bytes > 0 && bytes < text.size() && (text[bytes] & 0xc0) == 0x80) --bytes;
  return text.substr(0, bytes);
}

std::string printable(std::string_view text) {
  std::string shown;
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    const bool is_wide_control = shown.ends_with('\xc2') && byte < 0xa0;
    if (is_wide_control) shown.pop_back();
    shown += byte < 0x20 || byte == 0x7f || is_wide_control ? ' ' : c;
  }
  return shown;
}

std::string excerpt(std::string_view text) {
  constexpr std::size_t longest = 60;  // bytes, which leave room on a line for the message
  return '\'' + printable(beginning_of(text, longest)) + (text.size() > longest ? "...'" : "'");
}

}  // namespace hearsay
