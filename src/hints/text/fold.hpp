// One spelling for a text, whatever its case, accents, variant forms or alphabet. ICU does the
// work.
#pragma once

#include <cstdint>
#include <string>

namespace hearsay {

struct Folded {
  std::string text = {};
  /// If it had Cyrillic or Greek letters, the text with them, since several share a Latin spelling.
  std::string native = {};
  bool is_romanised = false;
};

/// Threads may call it at once. The text is UTF-8.
void fold(std::string_view text, Folded& folded);

struct Letter {
  char32_t code = 0;
  bool in_word = false;
  bool is_wide = false;  ///< such as a Chinese one, which says as much as three others
};

/// Takes the first letter off a folded text that does not begin in ASCII.
Letter take_foreign_letter(std::string_view& text);

constexpr bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }
constexpr bool is_latin(char letter) { return letter >= 'a' && letter <= 'z'; }
constexpr bool is_ascii(char letter) { return static_cast<unsigned char>(letter) < 0x80; }

/// Takes the first letter off a folded text.
inline Letter take_letter(std::string_view& text) {
  const char first = text[0];
  if (!is_ascii(first)) return take_foreign_letter(text);
  text.remove_prefix(1);
  return {static_cast<char32_t>(first), is_digit(first) || is_latin(first)};
}

}  // namespace hearsay
