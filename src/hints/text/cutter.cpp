#include "hints/text/cutter.hpp"

#include <fmt/format.h>

#include <chrono>
#include <cmath>

#include "support/numbers.hpp"
#include "support/random.hpp"

namespace hearsay {
namespace {

/// Keeps the pieces that are not runs of letters apart.
enum Salt : std::uint8_t {
  of_day = 1,
  near_day,
  near_amount,
  of_sign,
  of_place,
  of_number,
  of_run
};

constexpr std::uint64_t salted(std::uint64_t kind, std::uint64_t value) {
  return mix(~kind) + value;
}

constexpr std::uint64_t with_letter(std::uint64_t word, char32_t letter) {
  return (word + letter) * 0x9e3779b97f4a7c15 + (word >> 32) + 1;
}

std::uint64_t hash_of_word(std::string_view word) {
  std::uint64_t hash = 0;
  while (!word.empty()) hash = with_letter(hash, take_letter(word).code);
  return hash;
}

std::uint64_t cell_at(double at, double width, double shift) {
  return static_cast<std::uint64_t>(static_cast<std::int64_t>(std::floor(at / width + shift)));
}

/// Takes the next word off a text, which is empty at its end. `gap` is what came before it.
std::string_view take_word(std::string_view& text, std::string_view& gap) {
  const auto take_letters = [&](bool in_word) {
    const char* first = text.data();
    for (std::string_view rest = text; !rest.empty() && take_letter(rest).in_word == in_word;)
      text = rest;
    return std::string_view(first, text.data());
  };
  gap = take_letters(false);
  return take_letters(true);
}

/// Calls visit() with each run of digits, less its leading zeros.
template <class Visit>
void for_each_number(std::string_view text, Visit visit) {
  for (const auto* at = text.begin();
       (at = std::find_if(at, text.end(), is_digit)) != text.end();) {
    std::uint64_t number = 0;
    for (; at != text.end() && is_digit(*at); ++at) number = 10 * number + u32(*at - '0');
    visit(number);
  }
}

}  // namespace

inline void Cutter::add(std::uint64_t piece, bool is_word) {
  pieces.push_back((mix(piece) & ~word_bit) | (is_word ? word_bit : 0));
}

void Cutter::add_cells(double at, double width, unsigned grids, std::uint64_t kind) {
  for (unsigned grid = 0; grid < grids; ++grid)
    add(salted(kind, cell_at(at, width, real(grid) / grids) * grids + grid));
}

/// The word itself, and each run of three letters in it or at its ends.
void Cutter::cut_word(std::string_view word) {
  constexpr unsigned letter_bits = 21;
  constexpr auto last = [](std::uint64_t run, unsigned count) {
    return run & ((std::uint64_t{1} << count * letter_bits) - 1);
  };
  if (word.empty()) return;
  std::uint64_t run = ' ';
  std::uint64_t hash = 0;
  while (!word.empty()) {
    const Letter letter = take_letter(word);
    run = last(run << letter_bits | letter.code, 3);
    if (hash != 0) add(run);
    if (letter.is_wide) {
      add(last(run, 1));
      add(last(run, 2), true);  // such scripts have no blanks between their words
    }
    hash = with_letter(hash, letter.code);
  }
  add(last(run << letter_bits | ' ', 3));
  add(hash, true);
}

/// Initials in a row are one word. So are the parts of "kx-14b", beside each on its own.
void Cutter::cut_text(std::string_view text) {
  initials_.clear();
  glued_.clear();
  std::string_view gap;
  for (std::size_t parts = 0;; ++parts) {
    const std::string_view word = take_word(text, gap);
    if (word.empty() || gap.find(' ') != std::string_view::npos) {
      if (parts > 1 && std::ranges::any_of(glued_, is_digit)) add(hash_of_word(glued_), true);
      glued_.clear();
      parts = 0;
    }
    if (word.size() == 1 && is_latin(word[0]) && gap != "'") {
      initials_ += word;
    } else {
      cut_word(initials_);
      initials_.clear();
      cut_word(word);
    }
    if (word.empty()) return;
    if (parts > 0 || !text.empty()) glued_ += word;
  }
}

void Cutter::cut_code(std::string_view text) {
  constexpr std::size_t local_digits = 8;  // of a phone number, whatever prefix it was given
  glued_.clear();
  for (std::string_view gap; !text.empty();) glued_ += take_word(text, gap);
  cut_word(glued_);
  if (glued_.size() > local_digits && std::ranges::all_of(glued_, is_digit))
    add(hash_of_word(std::string_view(glued_).substr(glued_.size() - local_digits)), true);
}

void Cutter::cut_numbers(std::string_view text) {
  for_each_number(text, [&](std::uint64_t number) {
    numbers.push_back(mix(salted(of_number, number)) & ~word_bit);
  });
}

/// Each two of its numbers, which a slip in the third leaves alone; and the days around it.
void Cutter::cut_date(std::string_view text, Date::Form form) {
  constexpr double near_days = 9;  // a payment is booked, or a letter arrives, within a few
  constexpr unsigned grids = 3;
  std::array<std::uint64_t, 3> parts{};
  if (std::optional<Date> date = parse_date(text)) {
    if (date->form == Date::ambiguous && form == Date::month_first)
      std::swap(date->day, date->month);
    if (form == Date::ambiguous && date->day < date->month) std::swap(date->day, date->month);
    parts = {date->year, date->month, date->day};
    const std::chrono::sys_days day = std::chrono::year(2000 + static_cast<int>(date->year)) /
                                      std::chrono::month(date->month) / std::chrono::day(date->day);
    add(salted(of_day, (parts[0] * 100 + parts[1]) * 100 + parts[2]), true);
    add_cells(real(day.time_since_epoch().count()), near_days, grids, near_day);
    if (date->rest.find_first_of("123456789") != std::string_view::npos) cut_text(date->rest);
  } else {
    std::size_t count = 0;
    for_each_number(text, [&](std::uint64_t number) { parts[count++ % 3] = number % 100; });
    if (count != parts.size()) return cut_code(text);
  }
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const auto [low, high] = std::minmax(parts[i], parts[(i + 1) % parts.size()]);
    add(salted(of_day, low * 100 + high));
  }
}

bool Cutter::cut_amount(std::string_view text, char decimal_mark) {
  constexpr double near_share = 0.15;  // a fee, a tax or another shop's price
  constexpr unsigned grids = 3;
  const std::optional<Amount> amount = parse_amount(text, decimal_mark);
  if (!amount) return false;
  glued_.clear();
  fmt::format_to(std::back_inserter(glued_), "{:.15g}", std::abs(amount->value));
  cut_word(glued_);
  if (amount->value < 0) add(salted(of_sign, 0));
  if (amount->value != 0)
    add_cells(quick_log(static_cast<float>(std::abs(amount->value))), near_share, grids,
              near_amount);
  return true;
}

/// The squares that hold it, from a house to a region. Near places share one of three grids.
bool Cutter::cut_place(const Field& field, const RecordTable& records, std::size_t row) {
  constexpr double house_degrees = 0.0005, growth = 4;
  constexpr unsigned sizes = 6, grids = 3, word_size = 1;  // a street's squares serve as keys
  std::optional<std::array<double, 2>> place = parse_place(folded_.text);
  if (field.width == 2) {
    const auto first = parse_amount(folded_.text, field.decimal_mark);
    const auto second = parse_amount(records.cell(row, field.column + 1), field.decimal_mark);
    if (first && second) place = {first->value, second->value};
  }
  if (!place) return false;
  double width = house_degrees;
  for (unsigned size = 0; size < sizes; ++size, width *= growth) {
    for (unsigned grid = 0; grid < grids; ++grid) {
      const double shift = real(grid) / grids;
      add(salted(of_place, mix(mix(cell_at((*place)[0], width, shift)) + size * grids + grid) +
                               cell_at((*place)[1], width, shift)),
          size == word_size);
    }
  }
  return true;
}

/// Runs that are as long as they must be to be rare. DNA is the same from either strand.
void Cutter::cut_sequence(std::string_view text, const Field& field, std::size_t records) {
  // Longer sequences keep a share of their runs, by hash, and so a number that grows as a root.
  constexpr double whole_letters = 64;
  constexpr double shortest = 4, runs_per_barcode = 3;  // side by side, so that a slip spares some
  const unsigned bits = field.is_dna ? 2 : 5;
  const double bits_per_letter = field.is_dna ? 2 : 4;  // what a letter of a protein says
  const double usual = field.bytes / real(records);
  const double rare = real(std::bit_width(count_of(field.bytes))) / bits_per_letter + 1;
  const unsigned length = u32(std::max(shortest, std::min(rare, usual / runs_per_barcode)));
  const std::uint64_t mask = (std::uint64_t{1} << bits * length) - 1;
  const std::uint64_t one_in = count_of(std::sqrt(usual / whole_letters));
  std::uint64_t run = 0;
  std::uint64_t reverse = 0;
  std::size_t count = 0;
  for (const char c : text) {
    if (!is_latin(c)) continue;
    // Of a, c, t or u, and g this gives 0 to 3, so that the other strand's letter differs by 2.
    const std::uint64_t letter = field.is_dna ? u32(c) >> 1 & 3 : u32(c - 'a');
    run = (run << bits | letter) & mask;
    reverse = reverse >> bits | (letter ^ 2) << bits * (length - 1);
    const std::uint64_t piece = salted(of_run, field.is_dna ? std::min(run, reverse) : run);
    if (++count >= length && (one_in <= 1 || mix(~piece) % one_in == 0)) add(piece);
  }
  if (count < length) cut_text(text);
}

void Cutter::cut(const Field& field, const RecordTable& records, std::size_t row) {
  fold(records.cell(row, field.column), folded_);
  const std::string_view text = folded_.text;
  switch (field.kind) {
    case Field::code:
      return cut_code(text);
    case Field::date:
      return cut_date(text, field.date_form);
    case Field::sequence:
      return cut_sequence(text, field, records.size());
    case Field::amount:
      return cut_amount(text, field.decimal_mark) ? void() : cut_text(text);
    case Field::place:
      return cut_place(field, records, row) ? void() : cut_text(text);
    default:
      if (field.has_numbers) cut_numbers(text);
      if (folded_.is_romanised) cut_text(folded_.native);
      if (!folded_.is_romanised || field.is_romanised) cut_text(text);
  }
}

}  // namespace hearsay
