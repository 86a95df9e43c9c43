// Where an oracle's scores begin to mean "the same".
#pragma once

#include <map>

#include "core/policy.hpp"
#include "core/scale.hpp"
#include "guided/state/board.hpp"
#include "support/random.hpp"

namespace hearsay::guided {

/// Hints of all chances, which are drawn until their answers show the cut.
class ScaleSample {
 public:
  explicit ScaleSample(const Hints& hints);

  /// How many more to draw, after the scores that have been `heard`.
  [[nodiscard]] std::size_t wanted(const Policy& policy, std::span<const Answer> heard) const;
  /// They go round from the least likely to the likeliest. Some may be drawn twice.
  std::vector<NodePair> draw(std::size_t count, Random& random);
  /// From any answers that have not been shifted.
  [[nodiscard]] Centring centring(std::span<const AnsweredPair> answers) const;

 private:
  const Hints& hints_;
  std::map<int, std::vector<NodePair>> bands_;  ///< by their log-odds
  std::size_t drawn_ = 0;
};

}  // namespace hearsay::guided
