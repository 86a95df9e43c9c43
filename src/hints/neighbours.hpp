// Each item's nearest others, as a search finds them.
#pragma once

#include <algorithm>
#include <functional>
#include <span>
#include <vector>

#include "hearsay/oracle.hpp"

namespace hearsay {

/// A search calls it from any thread with the share of its work that it has just done. It ends
/// the search by throwing.
using Pulse = std::function<void(double)>;

struct Neighbour {
  Item item = UINT32_MAX;
  float similarity = -1e30F;
};

/// Invariant: each list has no item twice, and the most similar first.
class Neighbours {
 public:
  static constexpr std::size_t most = 20;  ///< further ones hardly change a vote

  explicit Neighbours(std::size_t size) : lists_(size * most) {}

  [[nodiscard]] std::span<const Neighbour> of(Item item) const {
    std::span<const Neighbour> list(&lists_[item * most], most);
    while (!list.empty() && list.back().item == Neighbour().item)
      list = list.first(list.size() - 1);
    return list;
  }

  /// Keeps it if it is among the item's nearest. Threads may offer to different items.
  void offer(Item item, Neighbour other) {
    const std::span<Neighbour> list(&lists_[item * most], most);
    if (other.similarity <= list.back().similarity || other.item == item ||
        std::ranges::count(list, other.item, &Neighbour::item) > 0)
      return;
    std::size_t at = most - 1;
    for (; at > 0 && list[at - 1].similarity < other.similarity; --at) list[at] = list[at - 1];
    list[at] = other;
  }

 private:
  std::vector<Neighbour> lists_;
};

}  // namespace hearsay
