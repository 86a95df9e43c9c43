#include "guided/centres.hpp"

namespace hearsay::guided {
namespace {

constexpr std::size_t most_bytes = 1 << 21;  // of all centres, which bounds the work for a side
constexpr std::size_t most_ranked = 256;
constexpr double first_ranks = 3;  // the centres' order is too rough to favour the nearest more
constexpr double most_hidden = 0.9;
constexpr double imagined_strays = 0.1;  // where none was seen

std::vector<float> direction_of(const Hints& hints, std::span<const Item> items) {
  std::vector<float> sum(hints.width());
  for (const Item item : items) hints.add_direction(item, sum);
  return sum;
}

}  // namespace

Centres::Centres(const Board& board) {
  std::vector<Cluster> large;
  double could_hide = 0;
  for (Cluster group = 0; group < board.size(); ++group) {
    const std::size_t size = board.size_of(group);
    if (size > 0) could_hide += rarity(size);
    if (size >= least_members) large.push_back(group);
  }
  if (large.empty() || board.hints.closed()) return;
  std::ranges::stable_sort(large, std::greater(), [&](Cluster c) { return board.size_of(c); });
  large.resize(std::min(large.size(), most_bytes / board.hints.width() + 1));
  centres_ = Embedding(large.size(), board.hints.width());
  envoys_.resize(large.size());
  // As Good and Turing saw, about as many members have no hint to their cluster as have just one.
  const std::size_t strays = parallel_sum(large.size(), 1, [&](std::size_t c, std::size_t /*end*/) {
    const std::span<const Item> members = board.members(large[c]);
    centres_.set(u32(c), direction_of(board.hints, members));
    const auto ties = [&](Item item) {
      return std::ranges::count(board.hints.of(item), large[c],
                                [&](const Hint& hint) { return board.label(hint.other); });
    };
    std::size_t count = 0;
    std::ptrdiff_t most = -1;
    for (const Item item : members) {
      const std::ptrdiff_t own = ties(item);
      count += own <= 1 ? 1 : 0;
      if (own > most) std::tie(most, envoys_[c]) = std::pair(own, item);
    }
    return count;
  });
  hidden_ = std::min(most_hidden, (real(strays) + imagined_strays) / could_hide);
  shares_ = 0;
  for (std::size_t rank = 0; rank < large.size(); ++rank) shares_ += 1 / (first_ranks + real(rank));
}

double Centres::share(std::size_t rank) const { return 1 / (first_ranks + real(rank)) / shares_; }

std::vector<Cluster> Centres::rank(const Board& board, std::span<const Item> side) const {
  if (envoys_.empty()) return {};
  Embedding own(1, centres_.width());
  own.set(0, direction_of(board.hints, side));
  std::vector<Cluster> order = indices(envoys_.size());
  std::vector<float> cosines(order.size());
  own.cosines(0, centres_, order, cosines.data());
  const auto nearer = [&](Cluster x, Cluster y) {
    return std::pair(cosines[y], x) < std::pair(cosines[x], y);
  };
  if (order.size() > most_ranked) {
    std::ranges::nth_element(order, order.begin() + most_ranked, nearer);
    order.resize(most_ranked);
  }
  std::ranges::sort(order, nearer);
  for (Cluster& centre : order) centre = board.label(envoys_[centre]);
  return order;
}

void Centres::describe(Comparison& comparison, std::size_t size, std::size_t rank) const {
  const auto part = static_cast<float>(share(rank));
  comparison.offset = quick_log(static_cast<float>(hidden(size)) * part);
  comparison.features[by_centre] = 1;
  comparison.features[centre_share] = quick_log(part / static_cast<float>(share(0)));
  comparison.features[centre_size] = quick_log(static_cast<float>(size));
}

}  // namespace hearsay::guided
