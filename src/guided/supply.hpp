// The answers that are known before a guided run asks any.
#pragma once

#include "guided/state/board.hpp"

namespace hearsay::guided {

/// Known answers are handed out in waves, as if they were being asked. The model then learns from
/// them as it did when they were bought, and arrives where that run did.
class Supply {
 public:
  /// The first `given` of the known answers are the user's, and the others a journal's.
  Supply(const Board& board, std::vector<AnsweredPair> known, std::size_t given);

  [[nodiscard]] std::size_t backlog() const { return known_.size() - next_; }
  [[nodiscard]] std::optional<Answer> find(NodePair pair) const {
    return index_.find(order_.outer(pair.a), order_.outer(pair.b));
  }
  /// After answers have come onto the board.
  void skip_heard();
  /// The next known answers that are not on the board.
  std::vector<NodeAnswer> recall(std::size_t count);
  /// Every answer on the board or known, but for the certain ones.
  [[nodiscard]] std::vector<AnsweredPair> all() const;
  void keep(Archive& archive) { archive(next_); }

 private:
  [[nodiscard]] bool is_heard(const AnsweredPair& pair) const {
    return board_.find(order_.inner(pair.a), order_.inner(pair.b)) != nullptr;
  }

  const Board& board_;
  const Order& order_ = board_.hints.order();
  std::vector<AnsweredPair> known_;
  AnswerIndex index_{std::span<const AnsweredPair>()};
  std::size_t next_ = 0;
};

}  // namespace hearsay::guided
