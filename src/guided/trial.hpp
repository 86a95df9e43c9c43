// Whether the hints help, and if they do not, whether there are clusters to find without them.
#pragma once

#include "guided/board.hpp"
#include "model/rates.hpp"

namespace hearsay::guided {

/// Compares the answers about single items that have a hint with those about others.
class Trial {
 public:
  /// Takes the answers before they are on the board.
  void hear(const Board& board, std::span<const AnsweredPair> answers);

  /// Whether the most similar pairs, however few, get more yeses than chance explains.
  [[nodiscard]] bool hints_help() const { return helps_; }
  /// Whether the oracle says yes to most random pairs, and far less often to the similar ones.
  [[nodiscard]] bool inverted() const;
  /// Whether so many random pairs match that hints have little to add.
  [[nodiscard]] bool few_clusters() const;
  [[nodiscard]] Tally random_pairs() const { return random_; }

 private:
  std::vector<std::pair<float, bool>> hinted_;  ///< similarity and answer, the most similar first
  Tally random_;
  bool helps_ = false;
};

/// Looks for a cluster that is large enough to meet by chance, with a small share of the questions
/// that the blind engine would take. `record` puts some pairs' answers on the board, and `rate` is
/// that of yeses to random pairs.
bool shows_large_clusters(const Run& run, const Board& board,
                          const std::function<void(std::span<const Pair>)>& record, double rate);

}  // namespace hearsay::guided
