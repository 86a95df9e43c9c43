// Random trees bring near items together, and then each item tries its neighbours' neighbours.
#include "hints/embedding.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"
#include "support/random.hpp"

namespace hearsay {
namespace {

// With these, a neighbour is in the item's cluster about as often as after an exact search.
constexpr std::size_t trees = 6, leaf_size = 160;
constexpr std::size_t descents = 2, descent_width = 10;

/// Splits the items by which of two drawn ones is nearer, until each part can try all its pairs.
void search_tree(const Embedding& embedding, std::span<Item> items, Random random,
                 Neighbours& lists, const Pulse& pulse) {
  std::vector<float> first(items.size());
  if (items.size() <= leaf_size) {
    for (std::size_t i = 1; i < items.size(); ++i) {
      embedding.cosines(items[i], embedding, items.first(i), first.data());
      for (std::size_t j = 0; j < i; ++j) {
        lists.offer(items[i], {items[j], first[j]});
        lists.offer(items[j], {items[i], first[j]});
      }
    }
    return pulse(real(items.size()) / real(embedding.size() * (trees + descents)));
  }
  std::vector<float> second(items.size());
  const std::size_t pole = random.below(items.size());
  embedding.cosines(items[pole], embedding, items, first.data());
  embedding.cosines(items[(pole + 1 + random.below(items.size() - 1)) % items.size()], embedding,
                    items, second.data());
  const std::uint64_t salt = random.next();  // equal rows must not fall in the order of the input
  std::vector<std::tuple<float, std::uint32_t, Item>> sides(items.size());
  for (std::size_t i = 0; i < items.size(); ++i)
    sides[i] = {first[i] - second[i], u32(mix(salt + items[i])), items[i]};
  std::ranges::sort(sides);
  for (std::size_t i = 0; i < items.size(); ++i) items[i] = std::get<2>(sides[i]);
  const std::array halves{items.first(items.size() / 2), items.subspan(items.size() / 2)};
  parallel_for(2, [&](std::size_t half) {
    search_tree(embedding, halves[half], Random(salt, Purpose::hints, half), lists, pulse);
  });
}

/// A neighbour's neighbour is often a neighbour. `order` keeps near items together, for the cache.
void descend(const Embedding& embedding, std::span<const Item> order, Neighbours& lists,
             const Pulse& pulse) {
  std::vector<Item> nearest(order.size() * descent_width);
  for (Item item = 0; item < order.size(); ++item) {
    const auto list = lists.of(item);
    for (std::size_t i = 0; i < descent_width; ++i)
      nearest[item * descent_width + i] = i < list.size() ? list[i].item : item;
  }
  parallel_chunks(order.size(), leaf_size, [&](std::size_t begin, std::size_t end) {
    std::vector<Item> others;
    std::vector<float> cosines(descent_width * descent_width);
    for (const Item item : order.subspan(begin, end - begin)) {
      others.clear();
      for (const Item near : std::span(nearest).subspan(item * descent_width, descent_width))
        others.insert(others.end(), &nearest[near * descent_width],
                      &nearest[near * descent_width] + descent_width);
      embedding.cosines(item, embedding, others, cosines.data());
      for (std::size_t i = 0; i < others.size(); ++i) lists.offer(item, {others[i], cosines[i]});
    }
    pulse(real(end - begin) / real(embedding.size() * (trees + descents)));
  });
}

}  // namespace

Neighbours nearest_vectors(const Embedding& embedding, const Pulse& pulse) {
  Neighbours lists(embedding.size());
  std::vector<Item> order = indices(embedding.size());
  // The run's seed has no part in it, so that another seed finds the same hints.
  Random(0, Purpose::hints).shuffle(order);
  for (std::size_t tree = 1; tree <= trees; ++tree)
    search_tree(embedding, order, Random(0, Purpose::hints, tree), lists, pulse);
  for (std::size_t pass = 0; pass < descents; ++pass) descend(embedding, order, lists, pulse);
  return lists;
}

}  // namespace hearsay
