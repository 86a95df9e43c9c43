#include "guided/state/centres.hpp"

namespace hearsay::guided {
namespace {

constexpr std::size_t most_bytes = 1 << 21;  // of all centres, which bounds the work for a side
constexpr std::size_t least_ranked = 32, most_ranked = 256;  // centres; the rest are too unlikely
constexpr double first_ranks = 3;    // the centres' order is too rough to favour the nearest more
constexpr double most_hidden = 0.9;  // keeps those chances below 1
constexpr double imagined_strays = 0.1, imagined_fragments = 0.5;  // where none was seen

/// A group that fits in a list of neighbours stands apart if all outside it are less alike than
/// this share of a usual nearest tie.
constexpr float apart_share = 1.0F / 3;

/// How much less often than a single item a group of this size lacks every hint to its cluster.
double rarity(std::size_t size) { return 1 / real(size * size); }

std::vector<float> direction_of(const Hints& hints, std::span<const Node> items) {
  std::vector<float> sum(hints.width());
  for (const Node item : items) hints.add_direction(item, sum);
  return sum;
}

}  // namespace

Centres::Centres(const Board& board) {
  // Where every cluster fits in a list of neighbours, the hints have shown all that there is.
  if (board.filling_groups() == 0 || board.hints.closed()) return;
  std::vector<Cluster> large;
  double could_hide = 0;
  double groups = 0;
  for (Cluster group = 0; group < board.size(); ++group) {
    const std::size_t size = board.size_of(group);
    if (size > 0) could_hide += rarity(size);
    groups += size > 1 ? 1 : 0;
    if (size >= least_members) large.push_back(group);
  }
  std::ranges::stable_sort(large, std::greater(), [&](Cluster c) { return board.size_of(c); });
  large.resize(std::min(large.size(), most_bytes / board.hints.width() + 1));
  Embedding centres(large.size(), board.hints.width());
  envoys_.resize(large.size());
  std::vector<float> nearest(large.size());
  // As Good and Turing saw, about as many members have no hint to their cluster as have just one.
  const std::size_t strays = parallel_sum(large.size(), 1, [&](std::size_t c, std::size_t /*end*/) {
    const std::span<const Node> members = board.members(large[c]);
    centres.set(u32(c), direction_of(board.hints, members));
    const auto ties = [&](Node item) {
      return std::ranges::count(board.hints.of(item), large[c],
                                [&](const Hint& hint) { return board.label(hint.other); });
    };
    std::size_t count = 0;
    std::ptrdiff_t most = -1;
    for (const Node item : members) {
      const std::ptrdiff_t own = ties(item);
      count += own <= 1 ? 1U : 0U;
      if (own > most) std::tie(most, envoys_[c]) = std::pair(own, item);
      nearest[c] += board.hints.around(item).second / static_cast<float>(members.size());
    }
    return count;
  });
  least_alike_ = apart_share * std::accumulate(nearest.begin(), nearest.end(), 0.0F) /
                 static_cast<float>(large.size());
  centres_ = Tiles(centres, indices(large.size()));
  fragment_ = std::min(most_hidden, imagined_fragments / groups);
  stray_ = std::min(most_hidden, (real(strays) + imagined_strays) / could_hide);
  shares_ = 0;
  for (std::size_t rank = 0; rank < large.size(); ++rank) shares_ += 1 / (first_ranks + real(rank));
}

bool Centres::may_place(const Side& side) const {
  return !envoys_.empty() && (side.items().size() == 1 || side.items().size() >= Neighbours::most ||
                              std::ranges::any_of(side.bonds(), [&](const Bond& bond) {
                                return bond.best > least_alike_;
                              }));
}

const std::vector<Cluster>& Centres::ranked_for(const Board& board, Side& side) const {
  if (envoys_.empty() || !side.ranked.empty()) return side.ranked;
  // A side has tried no more centres than it has answers.
  std::size_t count = least_ranked;
  for (const Node item : side.items()) count += board.replies(item).size();
  count = std::min(count, most_ranked);
  Embedding own(1, board.hints.width());
  own.set(0, direction_of(board.hints, side.items()));
  for (const std::uint32_t centre : centres_.nearest(Tiles::terms_of(own, 0), count))
    side.ranked.push_back(board.label(envoys_[centre]));
  return side.ranked;
}

void Centres::describe(Comparison& comparison, std::size_t size, std::size_t others,
                       std::size_t rank) const {
  // A group's own centre is sharper than an item's direction, so its home ranks nearer the top.
  const double fall = first_ranks / (first_ranks + real(rank));
  const double chance = stray_ * rarity(size) * fall / first_ranks / shares_ +
                        (size > 1 ? fragment_ * fall * fall / first_ranks : 0);
  // A cluster that fits in a list of neighbours seldom has a member without a hint to it.
  const double reach = std::min(1.0, real(others) / Neighbours::most);
  comparison.offset = quick_log(static_cast<float>(chance * reach * reach));
  comparison.features[unhinted] = 0;
  comparison.features[by_centre] = 1;
  comparison.features[centre_share] = quick_log(static_cast<float>(fall));
  comparison.features[centre_size] = quick_log(static_cast<float>(size));
}

}  // namespace hearsay::guided
