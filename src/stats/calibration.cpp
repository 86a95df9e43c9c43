#include "stats/calibration.hpp"

#include "stats/regression.hpp"
#include "support/numbers.hpp"

namespace hearsay {

ByGrade nats_by_grade(const std::array<Tally, grades>& same) {
  // They pull the slopes toward 0 as a pair or so would, and keep them finite for flawless scores.
  constexpr std::array precisions{1e-3, 0.3, 0.03};
  constexpr std::size_t no_answer = u32(Answer::none);
  std::array<Observation, grades> by_grade;
  Tally all;
  for (std::size_t grade = 0; grade < grades; ++grade) {
    const double x = log_odds_of(static_cast<Answer>(grade));
    by_grade[grade] = {{1, x, 2 * logistic(x) - 1}, grade == no_answer ? Tally() : same[grade]};
    all += by_grade[grade].said;
  }
  const Terms weights = regress(by_grade, {}, precisions);
  // No answer can be shown to say more than there are answers to test it.
  const double most = std::log(all.total + 2);
  ByGrade nats{};
  for (std::size_t grade = 0; grade < grades; ++grade) {
    nats[grade] =
        std::clamp(log_odds_at(weights, by_grade[grade].terms) - logit(all.rate()), -most, most);
  }
  nats[no_answer] = 0;
  return nats;
}

}  // namespace hearsay
