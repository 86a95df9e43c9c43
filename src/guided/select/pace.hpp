// How much a guided run asks at a time, what an answer must be worth, and when a move is settled.
#pragma once

#include "guided/select/moves.hpp"
#include "guided/select/wave.hpp"

namespace hearsay::guided {

class Pace {
 public:
  Pace(const Problem& problem, const Board& board, const Agenda& agenda);

  /// `heard` answers are on the board. Those that are being `recalled` are free of the caps. A
  /// tight budget asks hardly any random pair beyond the `controls_wanted`.
  WavePlan next_wave(std::size_t heard, bool recalled, std::size_t controls_wanted);
  /// The spot checks to ask when no test is worth asking.
  std::size_t next_checks(std::size_t heard);
  /// After those, the groups to be checked at their widest gaps: a few, and twice as many again
  /// while the oracle refuses more of those than chance errors explain.
  [[nodiscard]] std::size_t next_gaps() const;
  void note_gaps(std::span<const NodeAnswer> answers);
  /// A wave's controls were not asked, since known answers took its place.
  void postpone(std::size_t controls) { controls_left_ += controls; }
  [[nodiscard]] bool controls_are_in() const { return controls_left_ == 0; }

  [[nodiscard]] double expected_misplaced() const {
    return kept_misplaced_ + agenda_.expected_misplaced();
  }
  [[nodiscard]] Prices prices() const;
  /// So many items are alone for want of a hint, which no question can mend.
  void note_unlisted(double items) { unlisted_ = items; }
  /// From now on the model is not quite the one that chose the earlier answers.
  void note_refit() { refitted_ = true; }
  /// Lowers the prices toward a goal that the user has set. False if they can fall no further.
  bool pursue();

  /// Whether the budget, with the `backlog` of known answers, has been too small to confirm all
  /// likely joins.
  bool is_tight(std::size_t backlog);
  /// Of so many items, one is enough to choose that many questions from.
  [[nodiscard]] std::size_t sampling(std::size_t backlog) const;

  void keep(Archive& archive) {
    archive(controls_left_, checked_groups_, checked_misplaced_, unlisted_, gaps_, refitted_,
            tight_, pursuit_);
  }

 private:
  const Problem& problem_;
  const Board& board_;
  const Agenda& agenda_;
  std::size_t controls_left_ = 0;
  std::size_t checked_groups_ = SIZE_MAX;  ///< how many there were at the last spot checks
  double checked_misplaced_ = 0;           ///< and what was expected then
  double kept_misplaced_ = 0;              ///< as an earlier run expected
  double unlisted_ = 0;
  std::size_t gaps_;
  bool refitted_ = false, tight_ = problem_.may_end_early;
  double pursuit_ = 1;  ///< by which the prices are lowered
};

/// `level` is that of the last wave.
Patience patience_at(double level, bool tight);

}  // namespace hearsay::guided
