// A set of small numbers, a bit each, for when few of many are in it.
#pragma once

#include <atomic>
#include <bit>
#include <cstdint>
#include <vector>

#include "support/archive.hpp"

namespace hearsay {

class Marks {
 public:
  /// None of the numbers below the bound is marked.
  explicit Marks(std::size_t bound) : words_((bound + word_bits - 1) / word_bits) {}

  /// Threads may call it at once.
  void set(std::uint32_t number, bool marked) {
    if (has(number) == marked) return;
    const std::uint64_t bit = std::uint64_t{1} << number % word_bits;
    marked ? words_[number / word_bits] |= bit : words_[number / word_bits] &= ~bit;
  }
  [[nodiscard]] bool has(std::uint32_t number) const {
    return (words_[number / word_bits] >> number % word_bits & 1) != 0;
  }

  /// In rising order.
  [[nodiscard]] std::vector<std::uint32_t> marked() const {
    std::vector<std::uint32_t> numbers;
    for (std::uint32_t at = 0; at < words_.size(); ++at) {
      for (std::uint64_t word = words_[at]; word != 0; word &= word - 1)
        numbers.push_back(at * word_bits + static_cast<std::uint32_t>(std::countr_zero(word)));
    }
    return numbers;
  }
  void clear() {
    for (auto& word : words_) word.store(0, std::memory_order_relaxed);
  }
  [[nodiscard]] std::size_t count() const {
    std::size_t count = 0;
    for (const std::uint64_t word : words_) count += static_cast<std::size_t>(std::popcount(word));
    return count;
  }
  void keep(Archive& archive) { archive(std::as_writable_bytes(std::span(words_))); }

 private:
  static constexpr std::uint32_t word_bits = 64;
  std::vector<std::atomic<std::uint64_t>> words_;
};

}  // namespace hearsay
