#include "core/scale.hpp"

#include <numbers>
#include <optional>

#include "stats/rates.hpp"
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

/// Each is spread over its level, or the gap between two levels would pass for a valley.
std::vector<float> scores_of(std::span<const Answer> answers) {
  std::vector<float> scores;
  for (const Answer answer : answers) {
    if (answer == Answer::none) continue;
    const double within = std::fmod(std::numbers::phi * real(scores.size()), 1) - 0.5;
    scores.push_back(static_cast<float>(logistic(log_odds_of(answer) + within * nats_per_level)));
  }
  return scores;
}

/// The least score that is rounded to this level.
double cut_below(int level) {
  return logistic(log_odds_of(static_cast<Answer>(level)) - nats_per_level / 2);
}

/// What speaks against a cut: a pair on its wrong side, or so near that it is no valley.
double cost_of(double cut, const Scored& pair) {
  constexpr double near = 0.06, near_cost = 0.25;
  const double above = score_of(pair.answer) - cut;
  return pair.weight * ((above >= 0 ? 1 - pair.chance : pair.chance) +
                        near_cost * std::max(0.0, 1 - std::abs(above) / near));
}

/// Whether a cut saves so much that it should take the place of a half.
bool beats_half(double cut, std::span<const Scored> pairs, bool probabilities) {
  // Of the pairs. A plain gain moves a similarity's cut, however small the sample. That of
  // probabilities stays unless the gain is both plain and beyond chance.
  constexpr double least_gain = 0.01, plain_gain = 0.15;
  constexpr double standard_errors = 2.5;  // the best of sixty cuts gains much by chance alone
  double all = 0;
  double gain = 0;
  double variance = 0;
  for (const Scored& pair : pairs) {
    const double saved = cost_of(cut_below(middle_level), pair) - cost_of(cut, pair);
    all += pair.weight;
    gain += saved;
    variance += saved * saved;
  }
  const double by_chance = standard_errors * std::sqrt(variance);
  if (probabilities) return gain > std::max(plain_gain * all, by_chance);
  return gain > std::clamp(by_chance, least_gain * all, plain_gain * all);
}

int shift_for(double cut) { return middle_level - static_cast<int>(level_of(logit(cut))); }

}  // namespace

bool are_probabilities(std::span<const Answer> answers) {
  constexpr double low = 0.2, high = 0.8, least_at_end = 0.05, most_between = 1.0 / 3;
  const Spread spread(scores_of(answers));
  const double above_low = spread.share_above(low);
  const double above_high = spread.share_above(high);
  return std::min(1 - above_low, above_high) >= least_at_end &&
         above_low - above_high < most_between;
}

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
  std::vector<float> scores = scores_of(answers.first(std::min(answers.size(), sampled_scores)));
  constexpr double least_range = 0.2, outliers = 0.005;  // scores that differ less are one class
  constexpr double most_matches = 0.75, usual_matches = 0.1;  // of the first pairs
  const Spread spread(scores);
  const double matches = spread.share_above(0.5);
  const std::optional<double> valley = valley_of(std::move(scores));
  if (spread.quantile(1 - outliers) - spread.quantile(outliers) <= least_range ||
      (!valley && matches > 0 && matches <= most_matches))
    return;
  shift_ = shift_for(valley.value_or(spread.quantile(1 - usual_matches)));
}

Centring Centring::among_look_alikes(std::span<const Scored> pairs) {
  if (pairs.empty()) return Centring(0);
  constexpr double least_matches = 0.02, surely_yes = 0.9, tie = 1e-3;
  std::vector<Answer> listed;
  double all = 0;
  for (const Scored& pair : pairs) {
    all += pair.weight;
    if (pair.is_listed && is_graded(pair.answer)) listed.push_back(pair.answer);
  }
  std::array<double, grades> costs{};
  costs.fill(INFINITY);
  for (int level = lowest_level + 1; level <= highest_level; ++level) {
    const double cut = cut_below(level);
    double cost = 0;
    for (const Scored& pair : pairs) cost += cost_of(cut, pair);
    costs[u32(level)] = cost / all;
  }
  const double least = std::ranges::min(costs);
  // In an empty valley all cuts are as good, and the middle one is the safest.
  const auto is_best = [&](double cost) { return cost <= least + tie; };
  const auto* first = std::ranges::find_if(costs, is_best);
  const auto* end = std::find_if_not(first, std::as_const(costs).end(), is_best);
  const double cut = (cut_below(static_cast<int>(first - costs.data())) +
                      cut_below(static_cast<int>(end - costs.data()) - 1)) /
                     2;
  if (!beats_half(cut, pairs, are_probabilities(listed))) return Centring(0);
  std::vector<float> scores = scores_of(listed);
  if (Spread(scores).share_above(cut) >= least_matches) return Centring(shift_for(cut));
  // The records show no match. A higher class of scores is then one of look-alikes, such as
  // households, unless random pairs are in it too.
  const std::optional<double> valley = valley_of(std::move(scores));
  Tally strangers;
  for (const Scored& pair : pairs) {
    if (!pair.is_listed) strangers.count(score_of(pair.answer) > valley.value_or(1));
  }
  return Centring(shift_for(valley && strangers.yes > 1 ? *valley : std::min(cut, surely_yes)));
}

}  // namespace hearsay
