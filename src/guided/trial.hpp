// Whether the hints help.
#pragma once

#include "guided/board.hpp"
#include "model/rates.hpp"

namespace hearsay::guided {

inline constexpr double convincing_nats = 7;  // chance gives as much once in a thousand times

/// The nats by which a tally is above a rate.
double nats_above(Tally tally, double rate);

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

}  // namespace hearsay::guided
