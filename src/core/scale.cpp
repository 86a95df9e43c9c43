#include "core/scale.hpp"

#include <numbers>
#include <optional>

#include "support/numbers.hpp"

namespace hearsay {
namespace {

constexpr std::size_t sampled_scores = 100'000;  // they give the classes to three digits

/// How some scores are distributed.
class Spread {
 public:
  explicit Spread(std::span<const float> scores) : sorted_(scores.begin(), scores.end()) {
    std::erase_if(sorted_, [](float score) { return !std::isfinite(score); });
    std::ranges::sort(sorted_);
    const std::size_t step = sorted_.size() / sampled_scores + 1;
    double total = 0;
    double count = 0;
    for (std::size_t i = 0; i < sorted_.size(); i += step, ++count) total += sorted_[i];
    double most = 0;
    double sum = 0;
    double below = 0;
    for (std::size_t i = 0; i + step < sorted_.size(); i += step) {
      sum += sorted_[i];
      ++below;
      const double gap = (total - sum) / (count - below) - sum / below;
      const double between = below * (count - below) * gap * gap;
      if (sorted_[i] == sorted_[i + step] || between <= most) continue;
      most = between;
      low = sum / below;
      high = low + gap;
    }
  }

  [[nodiscard]] double cut() const { return (low + high) / 2; }
  [[nodiscard]] double quantile(double share) const {
    return sorted_.empty() ? 0 : sorted_[u32(share * real(sorted_.size() - 1))];
  }
  [[nodiscard]] double share_above(double score) const {
    return real(sorted_.end() - std::ranges::lower_bound(sorted_, score)) / real(sorted_.size());
  }

  double low = 0, high = 1;  ///< the means of two classes, by Otsu's method

 private:
  std::vector<float> sorted_;
};

/// A thin stretch between two classes. Where matches are rare, the first two classes are only the
/// halves of the others, so the upper one is split again.
std::optional<double> valley_of(std::vector<float> scores) {
  constexpr double least_crowd = 5;  // scores; fewer could be the end of a tail
  for (bool first = true; scores.size() >= Centring::least_scores / 2; first = false) {
    const Spread spread(scores);
    const double reach = (spread.high - spread.low) / 4;
    const auto crowd = [&](double x, double half) {
      return real(scores.size()) * (spread.share_above(x - half) - spread.share_above(x + half));
    };
    const auto [less, more] = std::minmax({crowd(spread.low, reach), crowd(spread.high, reach)});
    const double between = 2 * crowd(spread.cut(), reach / 2);  // clear of the classes' edges
    if (2 * between < (first ? more : less - least_crowd)) return spread.cut();
    if (std::erase_if(scores, [&](float score) { return score < spread.cut(); }) == 0) break;
  }
  return std::nullopt;
}

}  // namespace

std::vector<float> face_values(std::span<const float> scores) {
  constexpr double widest = 8;                // log-odds
  constexpr double nats_between_classes = 4;  // for scores that are no probabilities
  constexpr double nats_against_cut = 1;      // most listed pairs are no match
  const Spread spread(scores);
  // Probabilities crowd near 0 or 1, and cosines do not. Neighbours' scores also thin out toward
  // the least, whereas a list that was cut at a threshold begins abruptly, and holds only matches.
  constexpr double near_none = 0.2, near_all = 0.9, abrupt = 0.3;
  const double least = spread.quantile(0);
  const double top = std::max(1.0, spread.quantile(1));
  const bool was_cut = spread.quantile(0.05) - least <= abrupt * (spread.quantile(0.5) - least);
  const bool probabilities =
      top == 1 ? least >= 0 && (spread.low < near_none || spread.high > near_all || was_cut)
               : least >= top / 2 && was_cut;
  const double steepness = nats_between_classes / (spread.high - spread.low);
  std::vector<float> values;
  values.reserve(scores.size());
  for (const float score : scores) {
    const double x =
        probabilities ? logit(score / top) : steepness * (score - spread.cut()) - nats_against_cut;
    values.push_back(static_cast<float>(std::clamp(x, -widest, widest)));
  }
  return values;
}

void Centring::observe(std::span<const Answer> answers) {
  if (decided_ || answers.empty()) return;
  decided_ = true;
  if (std::ranges::count_if(answers, is_graded) < static_cast<std::ptrdiff_t>(least_scores)) return;
  std::vector<float> scores;
  for (const Answer answer : answers.first(std::min(answers.size(), sampled_scores))) {
    // Each is spread over its level, or the gap between two levels would pass for a valley.
    const double within = std::fmod(std::numbers::phi * real(scores.size()), 1) - 0.5;
    if (answer != Answer::none)
      scores.push_back(static_cast<float>(logistic(log_odds_of(answer) + within * nats_per_level)));
  }
  constexpr double least_range = 0.2, outliers = 0.005;  // scores that differ less are one class
  constexpr double most_matches = 0.75, usual_matches = 0.1;  // of the first pairs
  const Spread spread(scores);
  const double matches = spread.share_above(0.5);
  const std::optional<double> valley = valley_of(std::move(scores));
  if (spread.quantile(1 - outliers) - spread.quantile(outliers) <= least_range ||
      (!valley && matches > 0 && matches <= most_matches))
    return;
  const double cut = valley.value_or(spread.quantile(1 - usual_matches));
  shift_ = middle_level - static_cast<int>(level_of(logit(cut)));
}

}  // namespace hearsay
