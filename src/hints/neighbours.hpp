// Each item's nearest others, as a search finds them.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "core/constraints.hpp"
#include "core/work.hpp"
#include "hints/order.hpp"

namespace hearsay {

struct Neighbour {
  Item item = UINT32_MAX;
  float similarity = -1e30F;
};

/// Puts the most similar first. Of equal ones an item keeps the next after itself, so that they
/// form a chain.
inline void sort_nearest(Item item, std::span<Neighbour> list) {
  std::ranges::sort(list, {}, [&](Neighbour x) { return std::pair(-x.similarity, x.item - item); });
}

/// Invariant: each list has no item twice, and the most similar first. The order of the offers
/// makes no difference, so any number of threads and ranks give the same lists.
class Neighbours {
 public:
  static constexpr std::size_t most = 20;  ///< further ones hardly change a vote

  explicit Neighbours(std::size_t size, Constraints constraints = {})
      : constraints_(std::move(constraints)) {
    resize_in_parallel(lists_, size * most);
  }

  [[nodiscard]] std::span<const Neighbour> of(Item item) const {
    std::span<const Neighbour> list(&lists_[item * most], most);
    while (!list.empty() && list.back().item == Neighbour().item)
      list = list.first(list.size() - 1);
    return list;
  }
  /// All lists, as they are stored.
  std::span<Neighbour> all() { return lists_; }

  [[nodiscard]] const Constraints& constraints() const { return constraints_; }

  /// Keeps the first of a sorted list. Threads may set different lists.
  void set(std::size_t place, std::span<const Neighbour> list) {
    std::ranges::copy(list.first(std::min(most, list.size())), &lists_[place * most]);
  }
  /// Keeps it if it is among the item's nearest. Threads may offer to different items.
  void offer(Item item, Neighbour other) {
    const auto beats = [&](Neighbour held) {
      return other.similarity > held.similarity ||
             (other.similarity == held.similarity && other.item - item < held.item - item);
    };
    const std::span<Neighbour> list(&lists_[item * most], most);
    if (!beats(list.back()) || other.item == item || !constraints_.may_pair(item, other.item) ||
        std::ranges::count(list, other.item, &Neighbour::item) > 0)
      return;
    std::size_t at = most - 1;
    for (; at > 0 && beats(list[at - 1]); --at) list[at] = list[at - 1];
    list[at] = other;
  }

 private:
  Constraints constraints_;
  std::vector<Neighbour> lists_;
};

}  // namespace hearsay
