// Single cells: what they mean when read, and how they stay text when written.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "hearsay/oracle.hpp"

namespace hearsay {

std::string_view trim(std::string_view text);
std::string lower(std::string_view text);

/// A finite number, with a decimal point or a decimal comma.
std::optional<double> parse_number(std::string_view text);

/// yes/no, true/false, same/different, +/-, 1/0/-1 and the like, in any case; `?` is no answer.
std::optional<Answer> parse_answer(std::string_view text);

/// The same, or else a graded answer: a score above -1 and below 1.
std::optional<Answer> parse_reply(std::string_view text);

/// Whether a spreadsheet would run the text as a formula.
bool looks_like_formula(std::string_view text);

/// Appends a CSV cell. With `protect`, a formula gets a leading apostrophe.
void append_cell(std::string& out, std::string_view text, bool protect = true);

/// Undoes the apostrophe that append_cell adds.
std::string_view unprotect(std::string_view text);

/// "2.0" as "2", and "1e+05" as "100000".
std::optional<std::string> as_whole_number(std::string_view text);

/// 1234567 as "1,234,567".
std::string with_commas(std::uint64_t number);

/// A short, printable form of the user's text, for messages.
std::string excerpt(std::string_view text);

}  // namespace hearsay
