// Each item's list of likely partners, from the pairs that a user gives.
#pragma once

#include "core/run.hpp"
#include "hints/neighbours.hpp"
#include "support/grouping.hpp"
#include "support/numbers.hpp"

namespace hearsay {

inline constexpr float unscored = 0.5F;  ///< the similarity of a pair without a score
inline constexpr std::size_t lists_per_task = 4096;

/// Gives each item the list that `fill` makes for it, on the rank that has the item in its share.
template <class Value, class Fill>
Grouped<Value> lists_of(std::size_t n, Fill fill, const Work& work = {}) {
  Grouped<Value> lists{std::vector<std::size_t>(n + 1), {}};
  const Shares shares(*work.team, n, lists_per_task);
  std::vector<std::vector<Value>> parts(chunks_in(n, lists_per_task));
  work.for_each(shares, [&](std::size_t begin, std::size_t end) {
    std::vector<Value>& part = parts[begin / lists_per_task];
    std::vector<Value> list;
    for (Item item = u32(begin); item < end; ++item) {
      list.clear();
      fill(item, list);
      lists.begin[item + 1] = list.size();
      part.insert(part.end(), list.begin(), list.end());
    }
    part.shrink_to_fit();
  });
  shares.complete(std::span(lists.begin).subspan(1));
  std::partial_sum(lists.begin.begin(), lists.begin.end(), lists.begin.begin());
  resize_in_parallel(lists.values, lists.begin.back());
  parallel_for(parts.size(), [&](std::size_t p) {
    std::ranges::copy(std::exchange(parts[p], {}),
                      lists.values.data() + lists.begin[p * lists_per_task]);
  });
  shares.complete(std::span(lists.values), [&](std::size_t item) { return lists.begin[item]; });
  return lists;
}

/// A user's pairs at both of their items, the nearest first. Each item keeps `most`. The scores may
/// be on any scale, or missing.
Grouped<Neighbour> given_lists(const Order& order, const Constraints& constraints,
                               std::span<const Pair> pairs, std::span<const float> scores,
                               std::size_t most);

/// A table's rows that have an answer, with their chances at face value.
Grouped<Neighbour> table_lists(const Run& run, const Order& order, const Constraints& constraints);

}  // namespace hearsay
