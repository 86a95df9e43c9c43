// A random tree brings near items together.
#include "hearsay/result.hpp"
#include "hints/embedding.hpp"
#include "support/numbers.hpp"
#include "support/random.hpp"

namespace hearsay {
namespace {

constexpr std::size_t leaf_size = 256;  // all that is known about so many items fits in the cache

/// Puts first the half of the items that is nearer to the one of two drawn items than to the other.
/// Each half keeps its order. Returns the size of the first.
std::size_t halve(const Embedding& embedding, std::span<Item> items, Random& random) {
  std::vector<float> first(items.size());
  std::vector<float> second(items.size());
  const std::size_t pole = random.below(items.size());
  embedding.cosines(items[pole], items, first.data());
  embedding.cosines(items[(pole + 1 + random.below(items.size() - 1)) % items.size()], items,
                    second.data());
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

void grow_tree(const Embedding& embedding, std::span<Item> items, Random random,
               const Pulse& pulse) {
  if (items.size() <= leaf_size) return pulse(0);
  const std::size_t middle = halve(embedding, items, random);
  const std::array halves{items.first(middle), items.subspan(middle)};
  const std::uint64_t seed = random.next();
  parallel_for(2, [&](std::size_t half) {
    grow_tree(embedding, halves[half], Random(seed, Purpose::hints, half), pulse);
  });
}

}  // namespace

// The run's seed has no part in it, so that another seed finds the same hints.
Order spatial_order(const Embedding& embedding, const Pulse& pulse) {
  std::vector<Item> items = indices(embedding.size());
  grow_tree(embedding, items, Random(0, Purpose::hints), pulse);
  return Order(std::move(items));
}

}  // namespace hearsay
