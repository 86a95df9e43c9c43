#include "job/scoring.hpp"

#include "io/lists.hpp"
#include "support/numbers.hpp"

namespace hearsay {

Scoring score_partly(std::vector<Overlap> cells) {
  Scoring result;
  for (const Overlap& cell : cells) {
    result.items += cell.count;
    result.scored += cell.truth != unlabelled ? cell.count : 0;
  }
  std::erase_if(cells, [](const Overlap& cell) { return cell.truth == unlabelled; });
  result.score = score_overlaps(cells);

  // Wilson's interval for the share, which is applied to the items that were not scored.
  constexpr double z = 1.96;
  const double n = real(result.scored);
  const double wrong = real(result.score.misplaced);
  const double centre = (wrong + z * z / 2) / (n + z * z);
  const double spread = z * std::sqrt(wrong * (n - wrong) / n + z * z / 4) / (n + z * z);
  const double others = real(result.items - result.scored);
  result.low = std::floor(wrong + others * std::max(0.0, centre - spread));
  result.high = std::ceil(wrong + others * std::min(1.0, centre + spread));
  return result;
}

}  // namespace hearsay
