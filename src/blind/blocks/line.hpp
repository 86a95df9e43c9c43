// The items of a block that confirm one cluster in pairs.
//
// They stand in a line. In each epoch an item meets the one a fixed distance before or behind it,
// and the distance grows from epoch to epoch. Items only leave the line or join its end, which can
// only bring two of them closer, so no two ever meet again.
//
// Items that fell out of one line may have met there. So they go on in lines of their own, which
// know where each has stood, and leave out the pairs that stood near each other.
#pragma once

#include <vector>

#include "hearsay/result.hpp"
#include "kernels/kernels.hpp"

namespace hearsay::blind {

/// Where an item stood in its first line.
struct Past {
  std::uint32_t line = 0, number = 0;
  std::uint32_t reach = 0;  ///< its partners' numbers were at most this far from its own
};

class Line {
 public:
  void clear();
  /// Returns the item's number in this line. It leaves again if its odds fall to `floor`.
  std::uint32_t join(Item item, float odds, float floor) {
    if (size_ + 2 * kernels::padding >= item_.size()) [[unlikely]]
      enlarge();
    item_[size_] = item;
    odds_[size_] = odds;
    floor_[size_++] = floor;
    return joined_++;
  }
  /// All items of a line have a past, or none has.
  void join(Item item, float odds, float floor, Past past) {
    join(item, odds, floor);
    pasts_.emplace_back(item, past);
  }
  /// How far apart the numbers of any two that have met here can be.
  [[nodiscard]] std::uint32_t reach() const {
    return static_cast<std::uint32_t>(distance_ + joined_ - size_);
  }
  [[nodiscard]] std::span<const Item> items() const { return {item_.data(), size_}; }
  [[nodiscard]] std::span<const float> odds() const { return {odds_.data(), size_}; }

  /// Returns the most questions that the epoch can have, which is 0 once the line is too short.
  /// With `turn`, the distance stays and the items face the other way; none may have left since.
  std::size_t begin_epoch(bool turn);
  /// Writes the epoch's questions to padded arrays, and returns their number.
  std::size_t pose(Item* a, Item* b);
  /// Credits the epoch's answers, which are padded, to both sides. Returns how many it took.
  std::size_t absorb(const kernels::PairRule& rule, const Answer* answers);
  /// Takes out the items that have reached the goal or their floor, and returns their number.
  std::size_t sift(float goal, Item* items, float* odds);

 private:
  [[gnu::noinline]] void enlarge();

  std::vector<Item> item_;
  std::vector<float> odds_, floor_, after_;
  std::vector<std::pair<Item, Past>> pasts_;
  std::vector<std::uint32_t> asked_;  ///< with pasts: the meetings that were not left out
  std::vector<Answer> said_;          ///< and the answers by meeting
  std::uint32_t joined_ = 0;
  std::size_t size_ = 0, distance_ = 0, meetings_ = 0;
  std::size_t first_ = 0;  ///< the items before it sit the epoch out
};

}  // namespace hearsay::blind
