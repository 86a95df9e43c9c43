#include "hints/text/fold.hpp"

#include <unicode/normalizer2.h>
#include <unicode/translit.h>
#include <unicode/uchar.h>
#include <unicode/uscript.h>

#include <algorithm>
#include <memory>
#include <mutex>
#include <stdexcept>
#include <unordered_map>

namespace hearsay {
namespace {

// Other scripts stay as they are: in Latin letters, many of their words would fall together.
constexpr const char* to_latin =
    "[[:Latin:][:Cyrillic:][:Greek:][:Common:][:Inherited:][[:Mn:]&[[:Hebrew:][:Arabic:]]]];"
    "Russian-Latin/BGN; Cyrillic-Latin; Greek-Latin/UNGEGN; Latin-ASCII; [:Mn:] Remove; Lower";

void check_icu(UErrorCode status) {
  if (U_FAILURE(status) != 0)
    throw std::runtime_error(std::string("ICU cannot fold texts: ") + u_errorName(status));
}

Folded spell(UChar32 code) {
  static std::mutex lock;
  static std::unique_ptr<icu::Transliterator> rules;
  const std::scoped_lock held(lock);
  UErrorCode status = U_ZERO_ERROR;
  if (!rules) rules.reset(icu::Transliterator::createInstance(to_latin, UTRANS_FORWARD, status));
  check_icu(status);
  icu::UnicodeString word("x");  // some letters are spelt otherwise at a word's start
  rules->transliterate(word.append(code));
  const UScriptCode script = uscript_getScript(code, &status);
  Folded spelling{.is_romanised = script == USCRIPT_CYRILLIC || script == USCRIPT_GREEK};
  word.tempSubString(1).toUTF8String(spelling.text);
  // A soft sign becomes an apostrophe, which would end the word.
  if (u_isalpha(code) != 0)
    std::erase_if(spelling.text, [](char c) { return is_ascii(c) && !is_latin(c); });
  if (!spelling.is_romanised) return {spelling.text, spelling.text};
  // Greek capitals are written without their accents, whereas й is no и.
  icu::UnicodeString parts;
  const bool has_accent =
      script == USCRIPT_GREEK &&
      icu::Normalizer2::getNFDInstance(status)->getDecomposition(code, parts) != 0;
  icu::UnicodeString(has_accent ? parts.char32At(0) : code).toUTF8String(spelling.native);
  return spelling;
}

}  // namespace

void fold(std::string_view text, Folded& folded) {
  folded.is_romanised = false;
  constexpr std::string_view blanks = " \t";
  text.remove_prefix(std::min(text.size(), text.find_first_not_of(blanks)));
  text = text.substr(0, text.find_last_not_of(blanks) + 1);
  if (std::ranges::all_of(text, is_ascii)) {
    folded.text = text;
    for (char& c : folded.text) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c + 'a' - 'A') : c;
    return;
  }
  thread_local std::unordered_map<char32_t, Folded> spellings;  // the rules take microseconds
  thread_local std::string normal;
  normal.clear();
  icu::StringByteSink sink(&normal);
  UErrorCode status = U_ZERO_ERROR;
  const icu::Normalizer2* caseless = icu::Normalizer2::getNFKCCasefoldInstance(status);
  check_icu(status);
  caseless->normalizeUTF8(0, text, sink, nullptr, status);
  check_icu(status);
  folded.text.clear();
  folded.native.clear();
  for (std::string_view rest = normal; !rest.empty();) {
    const char32_t code = take_letter(rest).code;
    if (code < 0x80) {
      folded.text += static_cast<char>(code);
      folded.native += static_cast<char>(code);
      continue;
    }
    const auto [spelling, is_new] = spellings.try_emplace(code);
    if (is_new) spelling->second = spell(static_cast<UChar32>(code));
    folded.text += spelling->second.text;
    folded.native += spelling->second.native;
    folded.is_romanised |= spelling->second.is_romanised;
  }
}

Letter take_foreign_letter(std::string_view& text) {
  const auto* bytes = reinterpret_cast<const std::uint8_t*>(text.data());
  std::size_t at = 0;
  UChar32 code = 0;
  U8_NEXT_OR_FFFD(bytes, at, text.size(), code);  // NOLINT: ICU's macro
  text.remove_prefix(at);
  constexpr std::uint32_t in_word = U_GC_L_MASK | U_GC_M_MASK | U_GC_N_MASK | U_GC_SO_MASK;
  return {static_cast<char32_t>(code), (U_GET_GC_MASK(code) & in_word) != 0,
          u_getIntPropertyValue(code, UCHAR_EAST_ASIAN_WIDTH) == U_EA_WIDE};
}

}  // namespace hearsay
