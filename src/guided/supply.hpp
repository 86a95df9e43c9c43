// Where a guided run's answers come from: first those that are already known, then the oracle.
#pragma once

#include "guided/state/board.hpp"

namespace hearsay::guided {

/// Known answers are handed out in waves, as if they were being asked. The model then learns from
/// them as it did when they were bought, and arrives where that run did.
class Supply {
 public:
  Supply(const Run& run, const Board& board);

  [[nodiscard]] std::size_t backlog() const { return known_.size() - next_; }
  [[nodiscard]] bool knows(std::span<const Pair> pairs) const;
  /// After answers have come onto the board.
  void skip_heard();
  /// The next known answers that are not on the board.
  std::vector<AnsweredPair> recall(std::size_t count);
  /// Buys those that are not known. Throws Interrupted at a cap or a stop.
  std::vector<AnsweredPair> ask(std::span<const Pair> pairs);
  /// Every answer on the board or known, but for the certain ones, by the caller's numbers.
  [[nodiscard]] std::vector<AnsweredPair> all() const;

 private:
  const Run& run_;
  const Board& board_;
  std::vector<AnsweredPair> known_;
  AnswerIndex index_{known_};
  std::size_t next_ = 0;
};

}  // namespace hearsay::guided
