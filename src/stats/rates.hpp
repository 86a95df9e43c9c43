// Rates of "yes": how they are counted, and what an answer says between two of them.
#pragma once

#include <cmath>

#include "hearsay/result.hpp"
#include "stats/grade.hpp"

namespace hearsay {

struct Tally {
  double yes = 0, total = 0;

  void add(Answer answer, double weight = 1) {
    yes += leans_yes(answer) ? weight : 0;
    total += answer == Answer::none ? 0 : weight;
  }
  void count(bool is_yes, double weight = 1) { *this += {is_yes ? weight : 0, weight}; }
  Tally& operator+=(const Tally& more) {
    yes += more.yes;
    total += more.total;
    return *this;
  }
  [[nodiscard]] double no() const { return total - yes; }
  /// With `imagined` more answers at the `prior` rate, which keep it away from 0 and 1.
  [[nodiscard]] double rate(double prior = 0.5, double imagined = 1) const {
    return (yes + prior * imagined) / (total + imagined);
  }
  [[nodiscard]] double log_likelihood(double chance) const {
    return yes * std::log(chance) + no() * std::log(1 - chance);
  }
};

/// What an answer says for "same" against "different", in nats.
struct LogRatio {
  double yes, no;

  explicit LogRatio(Model rates)
      : yes(std::log(rates.same_yes / rates.different_yes)),
        no(std::log((1 - rates.same_yes) / (1 - rates.different_yes))) {}
  double operator()(Answer answer) const {
    return answer == Answer::none ? 0 : leans_yes(answer) ? yes : no;
  }
  double operator()(Tally tally) const { return tally.yes * yes + tally.no() * no; }
};

/// Bhattacharyya's coefficient of two rates: 1 if an answer cannot tell them apart.
inline double overlap_of(double p, double q) {
  return std::sqrt(p * q) + std::sqrt((1 - p) * (1 - q));
}

/// The variance of items' yes-counts, over what independent errors would give. By Wald's identity
/// that is 1 under the model, however the asking was stopped.
class Dispersion {
 public:
  void add(Tally tally, double rate) {
    const double excess = tally.yes - rate * tally.total;
    const double weight = most_answers / std::max(most_answers, tally.total);
    seen_ += weight * excess * excess;
    expected_ += weight * tally.total * rate * (1 - rate);
  }
  [[nodiscard]] double ratio() const { return seen_ / expected_; }

 private:
  /// A count weighs no more than this many answers. Over thousands, the fitted rate's own error
  /// shows.
  static constexpr double most_answers = 256;
  static constexpr double steadying = 100;  // keeps a handful of errors from deciding
  double seen_ = steadying, expected_ = steadying;
};

/// Independent errors stay below 1.3 in simulation.
inline bool overdispersed(double dispersion) { return dispersion > 1.6; }

/// Whether two groups with the rate `between` are one cluster, given their `own` rate and the rate
/// between different clusters. If clusters are `blurred` within, a weaker likeness is enough.
inline bool alike(double between, double own, double different, bool blurred = false) {
  // On this scale, equal distances take equally many answers to detect.
  const auto angle = [](double rate) { return std::asin(std::sqrt(rate)); };
  // Of the way from "different" to "same". At rates of 0.1 and 0.9, the first is a rate of 0.72.
  constexpr double sharp_share = 0.75, blurred_share = 0.6;
  return angle(between) >
         std::lerp(angle(different), angle(own), blurred ? blurred_share : sharp_share);
}

}  // namespace hearsay
