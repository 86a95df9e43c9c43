#include "io/pair_code.hpp"

#include <fmt/format.h>

#include "io/cells.hpp"

#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay {
namespace {

/// Whether a spreadsheet may save it otherwise: it drops leading zeros, shortens long numbers, and
/// takes "3-4" or "MARCH1" for a date.
bool is_fragile(const std::string& id) {
  constexpr std::size_t digits_shown = 11;
  if (parse_number(id)) return id.size() > digits_shown || as_whole_number(id) != id;
  const std::string word = lower(id);
  const std::size_t letters = word.find_first_not_of("abcdefghijklmnopqrstuvwxyz");
  const bool month =
      letters >= 3 && letters != std::string::npos &&
      std::string_view("jan feb mar apr may jun jul aug sep oct nov dec").find(word.substr(0, 3)) !=
          std::string_view::npos;
  return word == "true" || word == "false" ||
         word.find_first_not_of("0123456789-/:.,% ", month ? letters : 0) == std::string::npos;
}

std::string mark_of(std::uint64_t fingerprint) {
  return fmt::format("-{:06x}", fingerprint & 0xffffff);
}

}  // namespace

bool any_fragile(const Ids& ids) {
  return !ids.is_numbered() &&
         parallel_sum(ids.size(), light_chunk, [&](std::size_t begin, std::size_t end) {
           while (begin < end && !is_fragile(ids.name(u32(begin)))) ++begin;
           return end - begin;
         }) > 0;
}

std::string pair_code(Pair pair, std::optional<std::uint64_t> fingerprint) {
  return fmt::format("q{}x{}{}", pair.a, pair.b, fingerprint ? mark_of(*fingerprint) : "");
}

std::optional<Pair> pair_of_code(std::string_view code, std::uint64_t items,
                                 std::optional<std::uint64_t> fingerprint) {
  if (fingerprint && !code.ends_with(mark_of(*fingerprint))) return std::nullopt;
  if (fingerprint) code = code.substr(0, code.rfind('-'));
  const std::size_t middle = code.find('x');
  if (!code.starts_with('q') || middle == std::string_view::npos) return std::nullopt;
  const Ids numbers = Ids::numbered(items);
  const auto a = numbers.find(code.substr(1, middle - 1));
  const auto b = numbers.find(code.substr(middle + 1));
  return a && b ? std::optional(Pair{*a, *b}) : std::nullopt;
}

}  // namespace hearsay
