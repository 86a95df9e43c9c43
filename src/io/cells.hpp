// Single cells: what they mean when read, and how they stay text when written.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "hearsay/oracle.hpp"

namespace hearsay {

std::string_view trim(std::string_view text);
std::string lower(std::string_view text);
inline bool is_phrase(std::string_view cell) { return cell.find(' ') != std::string_view::npos; }

/// A finite number, with a decimal point or a decimal comma.
std::optional<double> parse_number(std::string_view text);

/// The numbers of a cell such as "[0.5, -1]", "{0.5,-1}" or "0.5 -1"; none if it holds anything
/// else.
std::vector<float> parse_numbers(std::string_view text);
/// Whether it is such a list, of more than one.
inline bool holds_numbers(std::string_view text) { return parse_numbers(text).size() > 1; }

/// Whether it is the score that a neighbour search gives where it has no further neighbour.
bool is_padding(std::string_view text);

/// yes/no, true/false, same/different, +/-, 1/0/-1 and the like, in any case; `?` is no answer.
std::optional<Answer> parse_answer(std::string_view text);

/// The same, or a platform's label such as "Same place" or "No, two people". A header may read so
/// too, so this is only for the cells of an answer column.
std::optional<Answer> parse_label(std::string_view text);

/// The same, or else a graded answer: a score above -1 and below 1.
/// With a `threshold`, any number is a yes from there on, and else a no.
std::optional<Answer> parse_reply(std::string_view text, std::optional<double> threshold = {});

/// Whether a spreadsheet would run the text as a formula.
bool looks_like_formula(std::string_view text);
/// Whether append_cell() puts an apostrophe before it.
bool needs_protection(std::string_view text);

/// Appends a CSV cell. With `protect`, a formula gets a leading apostrophe.
void append_cell(std::string& out, std::string_view text, bool protect = true);

/// Undoes the apostrophe that append_cell adds.
std::string_view unprotect(std::string_view text);

/// "2.0" as "2", and "1e+05" as "100000".
std::optional<std::string> as_whole_number(std::string_view text);

/// 1234567 as "1,234,567".
std::string with_commas(std::uint64_t number);

/// At most so many bytes, cut between two letters.
std::string_view beginning_of(std::string_view text, std::size_t bytes);

/// With blanks for the control characters, which a terminal would obey.
std::string printable(std::string_view text);
/// A short, printable form of the user's text, for messages.
std::string excerpt(std::string_view text);

}  // namespace hearsay
