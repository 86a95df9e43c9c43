// Picks the few with the highest scores out of many, of which most cost one comparison.
#pragma once

#include <algorithm>
#include <bit>
#include <span>
#include <vector>

#include "support/numbers.hpp"

namespace hearsay {

class Best {
 public:
  /// The count is at least 1. Scores under `least` are not taken.
  void reset(std::size_t count, float least) {
    count_ = count;
    bar_ = least;
    keys_.clear();
    keys_.reserve(count);
  }

  /// No lower score would be taken now.
  [[nodiscard]] float bar() const { return bar_; }
  /// Of equal scores, the higher tag wins.
  void offer(float score, std::uint32_t tag) {
    if (score < bar_) return;
    const auto bits = std::bit_cast<std::uint32_t>(score);
    const std::uint64_t key = std::uint64_t{(bits & sign) != 0 ? ~bits : bits | sign} << 32 | tag;
    if (keys_.size() < count_) {
      keys_.push_back(key);
      if (keys_.size() < count_) return;
      std::ranges::make_heap(keys_, std::greater());
    } else if (key > keys_[0]) {
      replace_worst(key);
    }
    const std::uint32_t worst = u32(keys_[0] >> 32);
    bar_ = std::bit_cast<float>((worst & sign) != 0 ? worst & ~sign : ~worst);
  }

  /// From the best on. The low half of each is its tag.
  std::span<const std::uint64_t> sorted() {
    std::ranges::sort(keys_, std::greater());
    return keys_;
  }

 private:
  static constexpr std::uint32_t sign = 1U << 31;

  void replace_worst(std::uint64_t key) {
    std::size_t at = 0;
    for (std::size_t child = 1; child < count_; child = 2 * at + 1) {
      child += static_cast<std::size_t>(keys_[std::min(child + 1, count_ - 1)] < keys_[child]);
      if (key < keys_[child]) break;
      keys_[at] = keys_[child];
      at = child;
    }
    keys_[at] = key;
  }

  std::size_t count_ = 0;
  float bar_ = 0;
  /// A score's bits, made to rise with it, above the tag. Once full, it is a heap with the worst on
  /// top.
  std::vector<std::uint64_t> keys_;
};

}  // namespace hearsay
