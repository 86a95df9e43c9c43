#include "job/scoring.hpp"

#include <map>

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
  result.low = result.high = real(result.score.misplaced);
  if (result.scored == result.items) return result;

  // Wilson's interval for the share, which is applied to the items that were not scored.
  constexpr double z = 1.96;
  const double n = real(result.scored);
  const double wrong = real(result.score.misplaced);
  const double centre = (wrong + z * z / 2) / (n + z * z);
  const double spread = z * std::sqrt(wrong * (n - wrong) / n + z * z / 4) / (n + z * z);
  const double others = real(result.items - result.scored);
  result.low = std::floor(wrong + others * std::max(0.0, centre - spread));
  result.high = std::ceil(wrong + others * std::min(1.0, centre + spread));

  // An item that is parted from its one duplicate looks right unless that is in the sample too. So
  // where items have no company there, each pair that is seen stands for many.
  std::map<Cluster, std::uint64_t> sizes;
  for (const Overlap& cell : cells) sizes[cell.truth] += cell.count;
  const double lonely = real(std::ranges::count(sizes, 1U, &decltype(sizes)::value_type::second));
  const double share = n / real(result.items);
  const double unseen = (centre + spread) * n * (1 / share - 1) / share;
  result.high =
      std::min(real(result.items), result.high + std::ceil(std::min(unseen, lonely / n * others)));
  return result;
}

}  // namespace hearsay
