// Random trees bring near items together, and then each item tries its neighbours' neighbours.
#include "hearsay/result.hpp"
#include "hints/embedding.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"
#include "support/random.hpp"

namespace hearsay {
namespace {

// With these, a neighbour is in the item's cluster about as often as after an exact search.
constexpr std::size_t trees = 6, leaf_size = 160;
constexpr std::size_t descents = 2, descent_width = 10;

using Wanted = std::function<bool(Item)>;
using LeafVisit = std::function<void(std::span<Item>)>;

/// Puts first the half of the items that is nearer to the one of two drawn items than to the other.
/// Each half keeps its order. Returns the size of the first.
std::size_t halve(const Embedding& embedding, std::span<Item> items, Random& random) {
  std::vector<float> first(items.size());
  std::vector<float> second(items.size());
  const std::size_t pole = random.below(items.size());
  embedding.cosines(items[pole], embedding, items, first.data());
  embedding.cosines(items[(pole + 1 + random.below(items.size() - 1)) % items.size()], embedding,
                    items, second.data());
  const std::uint64_t salt = random.next();  // equal rows must not fall in the order of the input
  std::vector<std::uint64_t> keys(items.size());
  for (std::size_t i = 0; i < items.size(); ++i) {
    // The bits of numbers above 0 are in their order.
    keys[i] = std::uint64_t{std::bit_cast<std::uint32_t>(3 + first[i] - second[i])} << 32 |
              u32(mix(salt + items[i]));
  }
  std::vector<std::uint64_t> ranked = keys;
  const auto median = ranked.begin() + std::ssize(ranked) / 2;
  std::ranges::nth_element(ranked, median);
  std::vector<Item> far(items.size());
  std::size_t near_count = 0;
  for (std::size_t i = 0; i < items.size(); ++i) {
    items[near_count] = far[i - near_count] = items[i];
    near_count += keys[i] < *median ? 1U : 0U;
  }
  std::copy_n(far.begin(), items.size() - near_count, &items[near_count]);
  return near_count;
}

/// Halves the items until each part can try all its pairs, and visits the parts with wanted items.
void grow_tree(const Embedding& embedding, std::span<Item> items, Random random,
               const Wanted& is_wanted, const LeafVisit& visit) {
  if (std::ranges::none_of(items, is_wanted)) return;
  if (items.size() <= leaf_size) return visit(items);
  const std::size_t middle = halve(embedding, items, random);
  const std::array halves{items.first(middle), items.subspan(middle)};
  const std::uint64_t seed = random.next();
  parallel_for(2, [&](std::size_t half) {
    grow_tree(embedding, halves[half], Random(seed, Purpose::hints, half), is_wanted, visit);
  });
}

/// Tries each pair with an item of this rank's, and returns the number of those items.
std::size_t search_leaf(const Embedding& embedding, std::span<Item> items, Neighbours& lists) {
  const auto owned =
      u32(std::partition(items.begin(), items.end(), [&](Item item) { return lists.owns(item); }) -
          items.begin());
  std::array<float, leaf_size> cosines{};
  for (std::uint32_t i = 1; i < items.size(); ++i) {
    embedding.cosines(items[i], embedding, items.first(std::min(i, owned)), cosines.data());
    for (std::size_t j = 0; j < std::min(i, owned); ++j) {
      if (i < owned) lists.offer(items[i], {items[j], cosines[j]});
      lists.offer(items[j], {items[i], cosines[j]});
    }
  }
  return owned;
}

/// A neighbour's neighbour is often a neighbour.
void descend(const Embedding& embedding, Neighbours& lists, const Pulse& pulse) {
  Column<Item> nearest(embedding.size() * descent_width);
  parallel_each(embedding.size(), [&](std::size_t item) {
    const auto list = lists.of(u32(item));
    for (std::size_t i = 0; i < descent_width; ++i)
      nearest[item * descent_width + i] = i < list.size() ? list[i].item : u32(item);
  });
  parallel_chunks(lists.share(), leaf_size, [&](std::size_t begin, std::size_t end) {
    std::vector<Item> others;
    std::vector<float> cosines(descent_width * descent_width);
    for (Item item = u32(lists.first() + begin); item < lists.first() + end; ++item) {
      others.clear();
      for (const Item near : std::span(nearest).subspan(item * descent_width, descent_width))
        others.insert(others.end(), &nearest[near * descent_width],
                      &nearest[near * descent_width] + descent_width);
      embedding.cosines(item, embedding, others, cosines.data());
      for (std::size_t i = 0; i < others.size(); ++i) lists.offer(item, {others[i], cosines[i]});
    }
    pulse(real(end - begin) / real(lists.share() * (trees + descents)));
  });
}

}  // namespace

// The run's seed has no part in the trees, so that another seed finds the same hints.
Order spatial_order(const Embedding& embedding, const Pulse& pulse) {
  std::vector<Item> items = indices(embedding.size());
  grow_tree(
      embedding, items, Random(0, Purpose::hints), [](Item /*item*/) { return true; },
      [&](std::span<Item> /*leaf*/) { pulse(0); });
  return Order(std::move(items));
}

void find_nearest(const Embedding& embedding, Neighbours& lists, const Pulse& pulse) {
  lists.improve([&] {
    for (std::size_t tree = 1; tree <= trees; ++tree) {
      std::vector<Item> items = indices(embedding.size());
      grow_tree(
          embedding, items, Random(0, Purpose::hints, tree),
          [&](Item item) { return lists.owns(item); },
          [&](std::span<Item> leaf) {
            pulse(real(search_leaf(embedding, leaf, lists)) /
                  real(lists.share() * (trees + descents)));
          });
    }
  });
  for (std::size_t pass = 0; pass < descents; ++pass)
    lists.improve([&] { descend(embedding, lists, pulse); });
}

}  // namespace hearsay
