// FASTA and FASTQ, as records with the columns id and sequence.
#include <fmt/format.h>

#include <algorithm>

#include "io/cells.hpp"
#include "io/other_formats.hpp"
#include "io/text_file.hpp"

namespace hearsay {
namespace {

/// Takes the next line that is not blank. It is empty at the end.
std::string_view take_line(std::string_view& text) {
  std::string_view line;
  while (!text.empty() && line.empty()) {
    const std::size_t end = std::min(text.find('\n'), text.size() - 1);
    line = trim(text.substr(0, end + (text[end] == '\n' ? 0 : 1)));
    text.remove_prefix(end + 1);
  }
  return line;
}

std::string_view peek_line(std::string_view text) { return take_line(text); }

/// Letters, and the signs for a gap and a stop.
bool is_residues(std::string_view line) {
  return std::ranges::all_of(line, [](char c) {
    return (c >= 'A' && c <= 'Z') || (c >= 'a' && c <= 'z') || c == '-' || c == '*' || c == '.';
  });
}

/// A list of ids may begin with > or @ too, but no letters alone follow each of them.
bool begins_as_sequences(std::string_view text) {
  const std::string_view header = take_line(text);
  if (!header.starts_with('>') && !header.starts_with('@')) return false;
  std::string_view line = take_line(text);
  if (line.empty() || !is_residues(line)) return false;
  while (header[0] == '@' && !line.empty() && is_residues(line)) line = take_line(text);
  return header[0] == '>' || line.starts_with('+');
}

}  // namespace

std::optional<OtherFormat> read_sequences(const std::string& path, std::string_view text) {
  if (!begins_as_sequences(text)) return std::nullopt;
  const char mark = peek_line(text)[0];
  OtherFormat read{mark == '>' ? "FASTA" : "FASTQ", {"id", "sequence"}, std::vector<TextColumn>(2)};
  const auto fail = [&](std::string_view line, std::string_view why) {
    throw InputError(fmt::format("{}, line {}: {}", path,
                                 line_at(text, static_cast<std::size_t>(line.data() - text.data())),
                                 why));
  };
  std::string sequence;
  for (std::string_view rest = text; !peek_line(rest).empty(); sequence.clear()) {
    const std::string_view header = take_line(rest);
    if (header[0] != mark)
      fail(header, fmt::format("a record of {} begins with {}, and its sequence has only letters; "
                               "mend or remove the line",
                               read.format, mark));
    while (!peek_line(rest).empty() && is_residues(peek_line(rest))) sequence += take_line(rest);
    if (mark == '@') {
      // Qualities may begin with any sign, so only their number says where they end.
      const bool has_plus = take_line(rest).starts_with('+');
      std::size_t qualities = 0;
      while (qualities < sequence.size() && !rest.empty()) qualities += take_line(rest).size();
      if (!has_plus || qualities != sequence.size())
        fail(header,
             "this read needs a line that begins with +, and then a quality for each letter; if "
             "the file was cut short, copy it again");
    }
    const std::string_view name = trim(header.substr(1));
    read.columns[0].push_back(name.substr(0, name.find_first_of(" \t")));
    read.columns[1].push_back(sequence);
  }
  return read;
}

}  // namespace hearsay
