// Graded answers. Beyond no, yes and none, an Answer is one of 61 levels of a score's log-odds.
#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "hearsay/oracle.hpp"

namespace hearsay {

inline constexpr std::size_t grades = 64;
inline constexpr int lowest_level = 3, middle_level = 33, highest_level = 63;
inline constexpr float nats_per_level = 0.25F;  // rounding then loses under 1% of the information

constexpr bool is_graded(Answer answer) { return answer > Answer::none; }
/// Whether it is a "yes", or a score that leans that way.
constexpr bool leans_yes(Answer answer) {
  constexpr std::uint64_t leaning = ~std::uint64_t{0} << middle_level | 2U;
  static_assert(static_cast<int>(Answer::yes) == 1);
  return (leaning >> static_cast<unsigned>(answer) % grades & 1) != 0;  // without a branch
}
/// The plain answer that it leans to.
constexpr Answer sign_of(Answer answer) {
  return !is_graded(answer) ? answer : leans_yes(answer) ? Answer::yes : Answer::no;
}

/// The score's log-odds, taken at face value. Plain answers lie just beyond the levels.
constexpr float log_odds_of(Answer answer) {
  const int level = answer == Answer::yes    ? highest_level + 1
                    : answer == Answer::no   ? lowest_level - 1
                    : answer == Answer::none ? middle_level
                                             : static_cast<int>(answer);
  return static_cast<float>(level - middle_level) * nats_per_level;
}
Answer level_of(double log_odds);
double score_of(Answer answer);
/// A score on any scale, as a plain answer.
Answer cut_at(double threshold, double score);

}  // namespace hearsay
