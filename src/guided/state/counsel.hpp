// What a cheaper oracle says of the likely pairs. Under an expert it is no answer, but a hint.
#pragma once

#include "hints/hints.hpp"

namespace hearsay::guided {

/// Sums over pairs.
struct Counselled {
  float joined = 0, yes = 0, no = 0;
};

class Counsel {
 public:
  Counsel(const Advice& advice, const Order& order)
      : clusters_(advice.cluster), order_(order), answers_(advice.answers) {}

  void add(Node a, Node b, Counselled& sums) const {
    constexpr float firm_nats = 2;  // a score that is nearer the cut counts for less
    const Pair pair{order_.outer(a), order_.outer(b)};
    sums.joined += clusters_[pair.a] == clusters_[pair.b] ? 1.0F : -1.0F;
    const Answer answer = answers_.find(pair.a, pair.b).value_or(Answer::none);
    if (answer == Answer::none) return;
    (leans_yes(answer) ? sums.yes : sums.no) +=
        std::min(1.0F, std::abs(log_odds_of(answer) + nats_per_level / 2) / firm_nats);
  }

 private:
  std::span<const Cluster> clusters_;
  const Order& order_;
  AnswerIndex answers_;
};

}  // namespace hearsay::guided
