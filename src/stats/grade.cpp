#include "stats/grade.hpp"

#include "support/numbers.hpp"

namespace hearsay {

Answer level_of(double log_odds) {
  const double level =
      std::clamp<double>(middle_level + log_odds / nats_per_level, lowest_level, highest_level);
  // Rounding must not move a score across the middle.
  return static_cast<Answer>(
      std::min<long>(std::lround(level), log_odds < 0 ? middle_level - 1 : highest_level));
}

Answer graded(double score) {
  if (std::isnan(score)) return Answer::none;
  if (score == 0 || score >= 1) return score == 0 ? Answer::no : Answer::yes;
  return level_of(score < 0 ? -1e9 : logit(score));
}

Answer cut_at(double threshold, double score) {
  return std::isnan(score) ? Answer::none : score >= threshold ? Answer::yes : Answer::no;
}

double score_of(Answer answer) {
  return is_graded(answer) ? logistic(log_odds_of(answer)) : answer == Answer::yes ? 1 : 0;
}

}  // namespace hearsay
