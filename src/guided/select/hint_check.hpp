// Whether the hints help.
#pragma once

#include "guided/state/board.hpp"
#include "stats/rates.hpp"

namespace hearsay::guided {

inline constexpr double convincing_nats = 7;  // chance gives as much once in a thousand times

/// The nats by which a tally is above a rate.
double nats_above(Tally tally, double rate);

/// Compares the answers about pairs that have a hint with those about the controls. No other pair
/// was drawn at random: a known answer, or a test between two groups, was chosen for a reason.
class HintCheck {
 public:
  void hear(const Board& board, std::span<const NodeAnswer> answers,
            std::span<const NodePair> controls);

  /// Whether the most similar pairs, however few, get more yeses than chance explains.
  [[nodiscard]] bool hints_help() const { return helps_; }
  /// Whether the more similar of the hinted pairs get more yeses than the others do; and fewer.
  [[nodiscard]] bool top_leads() const;
  [[nodiscard]] bool bottom_leads() const;
  /// Whether the oracle says yes to the controls, and far less often to the most similar pairs.
  [[nodiscard]] bool inverted(const Hints& hints) const;
  /// Whether it has said yes to every pair, however unlike.
  [[nodiscard]] bool never_refuses() const;
  /// Throws OracleError in either case. `has_scores` is of a list of similar pairs.
  void refuse_absurd(const Hints& hints, bool has_scores, bool controls_are_in) const;
  /// Whether it has said no to many hinted pairs, and yes to none.
  [[nodiscard]] bool never_agrees() const;
  /// Whether it has said no to most random pairs.
  [[nodiscard]] bool refuses_strangers(const Hints& hints) const {
    return !hints.closed() && random_.rate() < 0.5;
  }
  /// The random pairs to ask next, if it favours the unlikely pairs and may say yes to strangers.
  [[nodiscard]] std::size_t controls_wanted(const Hints& hints) const;
  /// Whether so many random pairs match that hints have little to add.
  [[nodiscard]] bool few_clusters() const;
  [[nodiscard]] Tally random_pairs() const { return random_; }
  void keep(Archive& archive) {
    archive(hinted_, random_, others_, unlikely_, helps_, has_unlike_);
  }

 private:
  /// The least and the most nats by which the hinted pairs above some similarity lead the others.
  [[nodiscard]] std::pair<double, double> leads() const;

  std::vector<std::pair<float, bool>> hinted_;  ///< similarity and answer, the most similar first
  Tally random_, others_;  ///< the controls, and the other pairs of single items without a hint
  Tally unlikely_;         ///< the pairs that the records speak strongly against
  bool helps_ = false, has_unlike_ = false;
};

}  // namespace hearsay::guided
