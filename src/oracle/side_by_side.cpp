#include "io/cells.hpp"
#include "oracle/person.hpp"

namespace hearsay {
namespace {

constexpr std::size_t widest_name = 16, least_cell_width = 12, most_cell_lines = 4,
                      shown_bytes = 2000;

/// Takes letters off a text while they fit in the room, which they use up.
std::string_view take_fitting(std::string_view& text, std::size_t& room) {
  constexpr unsigned char first_wide = 0xe3;  // the lead byte from which Chinese and Korean begin
  std::size_t bytes = 0;
  for (; bytes < text.size(); ++bytes) {
    const auto lead = static_cast<unsigned char>(text[bytes]);
    const std::size_t places = (lead & 0xc0) == 0x80 ? 0 : lead >= first_wide ? 2 : 1;
    if (places > room) break;
    room -= places;
  }
  return std::exchange(text, text.substr(bytes)).substr(0, bytes);
}

std::size_t places_of(std::string_view text) {
  std::size_t room = SIZE_MAX;
  take_fitting(text, room);
  return SIZE_MAX - room;
}

std::vector<std::string> words_in(std::string_view cell) {
  std::vector<std::string> words{""};
  for (const char c : printable(beginning_of(cell, shown_bytes)))
    c == ' ' ? void(words.emplace_back()) : void(words.back() += c);
  std::erase(words, "");
  return words;
}

/// Equally wide lines, in which the words that the other cell lacks are marked.
std::vector<std::string> wrapped(const std::vector<std::string>& words,
                                 const std::vector<std::string>& others, std::size_t width,
                                 bool has_colours) {
  std::vector<std::string> lines{""};
  std::size_t room = width;
  for (const std::string& word : words) {
    const bool is_marked =
        has_colours && !others.empty() && std::ranges::count(others, lower(word), lower) == 0;
    for (std::string_view rest = word; !rest.empty();) {
      if (room < width && room <= places_of(rest)) {
        lines.back().append(std::exchange(room, width), ' ');
        lines.emplace_back();
      }
      if (room < width) lines.back() += ' ', --room;
      const std::string part(take_fitting(rest, room));
      lines.back() += is_marked ? "\x1b[1;31m" + part + "\x1b[0m" : part;
    }
  }
  lines.back().append(room, ' ');
  if (lines.size() > most_cell_lines) {
    lines.resize(most_cell_lines);
    lines.back() = "..." + std::string(width - 3, ' ');
  }
  return lines;
}

}  // namespace

std::string side_by_side(const ItemList& items, Pair pair, std::size_t width, bool has_colours) {
  std::vector<std::array<std::string, 3>> rows{
      {items.by_rows ? "(row)" : "(id)", items.ids.name(pair.a), items.ids.name(pair.b)}};
  const RecordTable& records = items.passed;
  std::size_t name_width = rows[0][0].size();
  for (std::size_t c = 0; c < records.width(); ++c) {
    if (trim(records.cell(pair.a, c)).empty() && trim(records.cell(pair.b, c)).empty()) continue;
    rows.push_back({printable(records.names()[c]), std::string(records.cell(pair.a, c)),
                    std::string(records.cell(pair.b, c))});
    name_width = std::clamp(places_of(rows.back()[0]), name_width, widest_name);
  }
  constexpr std::size_t gaps = 6;
  const std::size_t cell_width =
      std::max(least_cell_width, (width - std::min(width, name_width + gaps)) / 2);
  std::string text;
  for (const auto& [name, first, second] : rows) {
    const bool is_id = text.empty();
    const std::array words{words_in(first), words_in(second)};
    const bool differs = !is_id && !words[0].empty() && !words[1].empty() &&
                         !std::ranges::equal(words[0], words[1], {}, lower, lower);
    const auto left = wrapped(words[0], words[1], cell_width, has_colours && differs);
    const auto right = wrapped(words[1], words[0], cell_width, has_colours && differs);
    for (std::size_t line = 0; line < std::max(left.size(), right.size()); ++line) {
      std::string_view label = line == 0 ? std::string_view(name) : "";
      std::size_t room = name_width;
      text += take_fitting(label, room);
      text.append(room + 2, ' ') += line < left.size() ? left[line] : std::string(cell_width, ' ');
      text.append(differs && line == 0 ? " ≠ " : " | ") += line < right.size() ? right[line] : "";
      text.erase(text.find_last_not_of(' ') + 1) += '\n';
    }
  }
  return text;
}

}  // namespace hearsay
