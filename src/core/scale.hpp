// Where the matches begin, on a scale of scores that need not be probabilities.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "stats/grade.hpp"

namespace hearsay {

/// A table's scores, on any scale, as the log-odds of a match. Not a number stays that.
std::vector<float> face_values(std::span<const float> scores);

/// Probabilities crowd near 0 and 1, even among look-alikes, and similarities do not.
bool are_probabilities(std::span<const Answer> answers);

/// An oracle's answer, with what the records alone say of its pair.
struct Scored {
  Answer answer = Answer::none;
  float chance = 0, weight = 1;
  bool is_listed = false;  ///< among the likely pairs
};

/// An oracle's scores need not be probabilities, so they are shifted until the cut between matches
/// and others is the middle level. The first answers that are seen decide by how much.
class Centring {
 public:
  static constexpr std::size_t least_scores = 100;  ///< fewer show no classes

  Centring() = default;
  /// One that an earlier run has decided.
  explicit Centring(int shift) : decided_(true), shift_(shift) {}

  /// Puts the cut where it best agrees with the records. A similarity is higher for look-alikes
  /// than for random pairs, so those alone cannot show it.
  static Centring among_look_alikes(std::span<const Scored> pairs);

  /// For pairs about which nothing else is known.
  void observe(std::span<const Answer> answers);
  [[nodiscard]] bool is_decided() const { return decided_; }
  [[nodiscard]] int shift() const { return shift_; }
  Answer operator()(Answer answer) const {
    if (!is_graded(answer)) return answer;
    return static_cast<Answer>(
        std::clamp(static_cast<int>(answer) + shift_, lowest_level, highest_level));
  }

 private:
  bool decided_ = false;
  int shift_ = 0;
};

}  // namespace hearsay
