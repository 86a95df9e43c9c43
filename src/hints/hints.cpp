#include "hints/hints.hpp"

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
                 Neighbours& lists) {
  std::vector<float> first(items.size());
  if (items.size() <= leaf_size) {
    for (std::size_t i = 1; i < items.size(); ++i) {
      embedding.cosines(items[i], embedding, items.first(i), first.data());
      for (std::size_t j = 0; j < i; ++j) {
        lists.offer(items[i], {items[j], first[j]});
        lists.offer(items[j], {items[i], first[j]});
      }
    }
    return;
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
    search_tree(embedding, halves[half], Random(salt, Purpose::hints, half), lists);
  });
}

/// A neighbour's neighbour is often a neighbour. `order` keeps near items together, for the cache.
void descend(const Embedding& embedding, std::span<const Item> order, Neighbours& lists) {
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
  });
}

}  // namespace

std::span<const Neighbour> Neighbours::of(Item item) const {
  std::span<const Neighbour> list(&lists_[item * most], most);
  while (!list.empty() && list.back().item == Neighbour().item) list = list.first(list.size() - 1);
  return list;
}

void Neighbours::offer(Item item, Neighbour other) {
  const std::span<Neighbour> list(&lists_[item * most], most);
  if (other.similarity <= list.back().similarity || other.item == item ||
      std::ranges::count(list, other.item, &Neighbour::item) > 0)
    return;
  std::size_t at = most - 1;
  for (; at > 0 && list[at - 1].similarity < other.similarity; --at) list[at] = list[at - 1];
  list[at] = other;
}

Neighbours nearest_neighbours(const Embedding& embedding, std::uint64_t seed) {
  Neighbours lists(embedding.size());
  std::vector<Item> order = indices(embedding.size());
  Random(seed, Purpose::hints).shuffle(order);
  for (std::size_t tree = 1; tree <= trees; ++tree)
    search_tree(embedding, order, Random(seed, Purpose::hints, tree), lists);
  for (std::size_t pass = 0; pass < descents; ++pass) descend(embedding, order, lists);
  return lists;
}

Hints::Hints(std::size_t size, const Options& options, const RowSource& vectors,
             std::size_t dimensions) {
  if (vectors) {
    embedding = Embedding(size, dimensions, vectors);
  } else if (!options.vectors.empty()) {
    const std::size_t width = options.vectors.size() / size;
    embedding = Embedding(size, width, [&](Item item, std::span<float> row) {
      std::ranges::copy(options.vectors.subspan(item * width, width), row.begin());
    });
  } else if (!options.texts.empty()) {
    embedding = embed_texts(options.texts);
  }
  neighbours =
      embedding.size() > 0 ? nearest_neighbours(embedding, options.seed) : Neighbours(size);
  // Without scores, the order of the list must not decide which pairs are kept.
  std::vector<std::uint32_t> rows = indices(options.similar.size());
  Random(options.seed, Purpose::hints).shuffle(rows);
  for (const std::uint32_t row : rows) {
    const auto [a, b] = options.similar[row];
    const float score =
        options.similar_scores.empty() || !std::isfinite(options.similar_scores[row])
            ? 0
            : options.similar_scores[row];
    neighbours.offer(a, {b, score});
    neighbours.offer(b, {a, score});
  }
}

}  // namespace hearsay
