// An oracle in front of another, which answers from memory the pairs that were asked before.
#pragma once

#include <algorithm>
#include <atomic>
#include <vector>

#include "hearsay/oracle.hpp"
#include "support/numbers.hpp"

namespace hearsay {

class MemoryOracle final : public Oracle {
 public:
  MemoryOracle(Oracle& inner, std::vector<AnsweredPair> answers)
      : inner_(inner), answers_(std::move(answers)) {
    std::ranges::sort(answers_, {}, key_of);
  }

  void ask(std::span<const Item> a, std::span<const Item> b, std::span<Answer> answers) override {
    std::vector<std::size_t> places;
    std::vector<Item> first;
    std::vector<Item> second;
    for (std::size_t i = 0; i < a.size(); ++i) {
      const std::uint64_t key = key_of({a[i], b[i]});
      const auto found = std::ranges::lower_bound(answers_, key, {}, key_of);
      if (found != answers_.end() && key_of(*found) == key) {
        answers[i] = found->answer;
        continue;
      }
      places.push_back(i);
      first.push_back(a[i]);
      second.push_back(b[i]);
    }
    std::vector<Answer> fresh(places.size());
    if (!places.empty()) inner_.ask(first, second, fresh);
    for (std::size_t i = 0; i < places.size(); ++i) answers[places[i]] = fresh[i];
    remembered_ += a.size() - places.size();
  }
  [[nodiscard]] bool thread_safe() const override { return inner_.thread_safe(); }

  /// How many pairs it has answered itself since the last call.
  std::uint64_t take_remembered() { return remembered_.exchange(0); }

 private:
  static std::uint64_t key_of(const AnsweredPair& pair) { return pair_key(pair.a, pair.b); }

  Oracle& inner_;
  std::vector<AnsweredPair> answers_;
  std::atomic<std::uint64_t> remembered_ = 0;
};

}  // namespace hearsay
