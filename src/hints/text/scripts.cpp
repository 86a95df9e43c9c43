// Whether a column has the same words in Latin letters and in Cyrillic or Greek ones.
#include <unordered_map>

#include "hints/text/fields.hpp"
#include "hints/text/fold.hpp"
#include "support/marks.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"
#include "support/random.hpp"

namespace hearsay {
namespace {

constexpr std::size_t cells_for_scripts = 2000, cells_per_scan = 8192;
constexpr std::size_t telling_letters = 5;  // shorter words meet by chance across languages
constexpr double common_share = 0.1;  // of the rarer script's words; two languages share fewer

template <class Visit>
void for_each_long_word(std::string_view text, Visit visit) {
  while (!text.empty()) {
    const std::string_view word(text.begin(), std::ranges::find_if_not(text, is_latin));
    if (word.size() >= telling_letters) visit(std::hash<std::string_view>()(word));
    text.remove_prefix(std::min(text.size(), word.size() + 1));
  }
}

}  // namespace

bool needs_romanising(const RecordTable& records, std::size_t column) {
  // The sample's words with their numbers: those in Latin letters, and the romanised ones.
  std::array<std::unordered_map<std::size_t, std::uint32_t>, 2> words;
  Folded folded;
  for (const std::uint32_t row : fixed_sample(records.size(), cells_for_scripts)) {
    fold(records.cell(row, column), folded);
    auto& own = words[folded.is_romanised ? 1 : 0];
    for_each_long_word(folded.text, [&](std::size_t word) { own.emplace(word, u32(own.size())); });
  }
  const bool rarer_is_romanised = words[1].size() <= words[0].size();
  const auto& rarer = words[rarer_is_romanised ? 1 : 0];
  if (rarer.empty()) return true;  // with one script nearly alone, it does no harm
  Marks found(rarer.size());
  parallel_chunks(records.size(), cells_per_scan, [&](std::size_t begin, std::size_t end) {
    Folded cell;
    for (std::size_t row = begin; row < end; ++row) {
      fold(records.cell(row, column), cell);
      if (cell.is_romanised == rarer_is_romanised) continue;
      for_each_long_word(cell.text, [&](std::size_t word) {
        if (const auto known = rarer.find(word); known != rarer.end())
          found.set(known->second, true);
      });
    }
  });
  return real(found.marked().size()) >= common_share * real(rarer.size());
}

}  // namespace hearsay
