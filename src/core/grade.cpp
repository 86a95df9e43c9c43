#include "core/grade.hpp"

#include "support/numbers.hpp"

namespace hearsay {
namespace {

constexpr std::size_t sampled_scores = 100'000;  // they give the classes to three digits

}  // namespace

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

double score_of(Answer answer) {
  return is_graded(answer) ? logistic(log_odds_of(answer)) : answer == Answer::yes ? 1 : 0;
}

Classes classes_of(std::span<const float> scores) {
  std::vector<float> sorted(scores.begin(), scores.end());
  std::erase_if(sorted, [](float score) { return !std::isfinite(score); });
  std::ranges::sort(sorted);
  const std::size_t step = sorted.size() / sampled_scores + 1;
  double total = 0;
  double count = 0;
  for (std::size_t i = 0; i < sorted.size(); i += step, ++count) total += sorted[i];
  Classes best;
  double most = 0;
  double sum = 0;
  double below = 0;
  for (std::size_t i = 0; i + step < sorted.size(); i += step) {
    sum += sorted[i];
    ++below;
    const Classes here{sum / below, (total - sum) / (count - below)};
    const double spread = below * (count - below) * (here.high - here.low) * (here.high - here.low);
    if (sorted[i] == sorted[i + step] || spread <= most) continue;
    most = spread;
    best = here;
  }
  return best;
}

void Centring::observe(std::span<const Answer> answers) {
  if (decided_ || answers.empty()) return;
  decided_ = true;
  if (std::ranges::count_if(answers, is_graded) < static_cast<std::ptrdiff_t>(least_scores)) return;
  std::vector<float> scores;
  for (const Answer answer : answers.first(std::min(answers.size(), sampled_scores))) {
    if (answer != Answer::none) scores.push_back(static_cast<float>(score_of(answer)));
  }
  // If the scores hardly differ, there is only one class.
  constexpr double least_gap = 0.1;
  const Classes classes = classes_of(scores);
  if (classes.high - classes.low > least_gap)
    shift_ = -static_cast<int>(std::lround(logit(classes.cut()) / nats_per_level));
}

}  // namespace hearsay
