// A hash table in one array. The standard one allocates for each key, which takes most of its time.
#pragma once

#include <bit>
#include <utility>
#include <vector>

#include "support/prefetch.hpp"
#include "support/random.hpp"

namespace hearsay {

/// Any key but UINT64_MAX has a value, which is Value() until it is changed.
template <class Value>
class FlatMap {
 public:
  explicit FlatMap(std::size_t expected) : slots_(std::bit_ceil(2 * expected + 2), vacant) {}

  /// Valid until the next call.
  Value& operator[](std::uint64_t key) {
    if (2 * used_ >= slots_.size()) {
      for (const Slot& old : std::exchange(slots_, std::vector(2 * slots_.size(), vacant))) {
        if (old.first != vacant.first) slot_of(old.first) = old;
      }
    }
    Slot& slot = slot_of(key);
    used_ += std::exchange(slot.first, key) != key ? 1U : 0U;
    return slot.second;
  }
  void prefetch(std::uint64_t key) const { hearsay::prefetch(&slots_[home_of(key)]); }

 private:
  using Slot = std::pair<std::uint64_t, Value>;
  static constexpr Slot vacant{UINT64_MAX, Value()};

  [[nodiscard]] std::size_t home_of(std::uint64_t key) const {
    return mix(key) & (slots_.size() - 1);
  }
  Slot& slot_of(std::uint64_t key) {
    std::size_t at = home_of(key);
    while (slots_[at].first != key && slots_[at].first != vacant.first)
      at = (at + 1) & (slots_.size() - 1);
    return slots_[at];
  }

  std::vector<Slot> slots_;
  std::size_t used_ = 0;
};

}  // namespace hearsay
