// Whether there are clusters to find without the hints.
#pragma once

#include "guided/state/board.hpp"

namespace hearsay::guided {

/// Questions. A run whose user gave no hints would spend twenty times as many without them.
inline constexpr double longest_probe = 25'000;

/// Looks for a cluster that is large enough to meet by chance, with a small share of the questions
/// that the blind engine would take. A pivot asks some items, and those that take it each other.
class Probe {
 public:
  /// `rate` is that of yeses to random pairs.
  Probe(std::size_t n, double rate, Mode mode);

  /// Once the last ones are on the board: the next questions, or nothing if it is over.
  std::optional<std::vector<NodePair>> next(const Board& board, const Policy& policy);
  [[nodiscard]] bool found_cluster() const { return found_; }
  void keep(Archive& archive) {
    archive(rate_, others_rate_, left_, sample_, attempts_, silent_, pivots_, takers_, found_);
  }

 private:
  void find_takers(const Board& board);

  double rate_, others_rate_ = 0;
  std::size_t left_, sample_;
  std::uint32_t attempts_ = 0, silent_ = 0;
  std::vector<NodePair> pivots_;  ///< the last questions, if they were a pivot's
  std::vector<Node> takers_;
  bool found_ = false;
};

}  // namespace hearsay::guided
