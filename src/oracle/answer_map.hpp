// Answers by unordered pair, at one word each.
#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "hearsay/oracle.hpp"
#include "support/random.hpp"

namespace hearsay {

class AnswerMap {
 public:
  [[nodiscard]] std::optional<Answer> find(Item a, Item b) const {
    const std::uint64_t entry = entries_[locate(key_of(a, b))];
    if (entry == 0 || (entry & 3) == erased) return std::nullopt;
    return static_cast<Answer>(entry & 3);
  }
  void set(Item a, Item b, Answer answer) {
    store(key_of(a, b) | static_cast<std::uint64_t>(answer));
  }
  void erase(Item a, Item b) { store(key_of(a, b) | erased); }

 private:
  static constexpr std::uint64_t erased = 3;

  static std::uint64_t key_of(Item a, Item b) {
    return std::uint64_t{std::max(a, b)} << 32 | std::uint64_t{std::min(a, b)} << 2;
  }

  [[nodiscard]] std::size_t locate(std::uint64_t key) const {
    for (std::size_t at = mix(key >> 2);; ++at) {
      const std::uint64_t entry = entries_[at &= entries_.size() - 1];
      if (entry == 0 || entry >> 2 == key >> 2) return at;
    }
  }

  void store(std::uint64_t entry) {
    std::uint64_t& place = entries_[locate(entry)];
    used_ += place == 0 ? 1 : 0;
    place = entry;
    if (10 * used_ < 7 * entries_.size()) return;
    std::vector<std::uint64_t> old(2 * entries_.size());
    old.swap(entries_);
    for (const std::uint64_t moved : old) {
      if (moved != 0) entries_[locate(moved)] = moved;
    }
  }

  std::vector<std::uint64_t> entries_ = std::vector<std::uint64_t>(64);
  std::size_t used_ = 0;
};

}  // namespace hearsay
