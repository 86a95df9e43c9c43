// Recorded answers as an oracle.
#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "hearsay/oracle.hpp"

namespace hearsay {

class TableOracle final : public Oracle {
 public:
  /// Each pair once, with a < b, sorted. The memory must outlive the oracle.
  TableOracle(std::size_t items, std::span<const AnsweredPair> pairs)
      : pairs_(pairs), begin_(items + 1) {
    for (const AnsweredPair& pair : pairs) ++begin_[pair.a + 1];
    std::partial_sum(begin_.begin(), begin_.end(), begin_.begin());
  }

  void ask(std::span<const Item> a, std::span<const Item> b, std::span<Answer> answers) override {
    for (std::size_t i = 0; i < a.size(); ++i) {
      const auto [low, high] = std::minmax(a[i], b[i]);
      const auto row = pairs_.subspan(begin_[low], begin_[low + 1] - begin_[low]);
      const auto found = std::ranges::lower_bound(row, high, {}, &AnsweredPair::b);
      answers[i] = found != row.end() && found->b == high ? found->answer : Answer::none;
    }
  }
  [[nodiscard]] bool thread_safe() const override { return true; }

 private:
  std::span<const AnsweredPair> pairs_;
  std::vector<std::size_t> begin_;
};

}  // namespace hearsay
