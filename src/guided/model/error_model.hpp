// How the oracle errs. Between two sides it has a rate of yeses of its own, which is drawn from a
// beta distribution. So its errors repeat, and many answers are worth less than their number.
#pragma once

#include "guided/model/comparison.hpp"

namespace hearsay::guided {

/// What is learned about the oracle. Each is unbounded, and ErrorModel maps it into its range.
enum Trait : std::uint8_t {
  least_false,          ///< false yeses between unlike items
  alike_false,          ///< further ones between look-alikes
  alike_power,          ///< how fast those rise with similarity
  miss,                 ///< false noes
  miss_slope,           ///< their fall with similarity; they never rise
  third_miss,           ///< and for a single item against a pair, as when two sources are linked
  false_concentration,  ///< the answers that tell two sides' own rate from the usual one
  miss_concentration,
  own_concentration,  ///< likewise for a cluster's own rate of misses
  confusion,          ///< the share of the pairs of large clusters that it cannot tell apart
  trait_count
};

inline constexpr std::int32_t most_answers = 64;  ///< more say nothing new about two sides

/// A beta distribution as a Pólya urn: each answer is drawn from it, and put back twice.
struct Urn {
  double yes = 0, no = 0;
  [[nodiscard]] double rate() const { return yes / (yes + no); }
  /// Draws up to `most_answers`, and returns their chance.
  double draw(Answers said);
};

/// What the answers between two sides say, and what they lead one to expect.
struct Testimony {
  double ratio = 1;  ///< of the answers' likelihoods, for one cluster against two
  Urn same, different;

  /// The chance that the next answer is a yes.
  [[nodiscard]] double expects(double chance) const {
    return chance * same.rate() + (1 - chance) * different.rate();
  }
  /// The chance of the wrong decision that is expected after `more` answers.
  [[nodiscard]] double risk_after(double chance, std::uint32_t more) const;
  /// The answers that a decision takes: 1 for a flawless oracle, and more as the urns grow alike.
  [[nodiscard]] double cost() const;
};

class ErrorModel {
 public:
  explicit ErrorModel(std::span<const double> traits);

  [[nodiscard]] Testimony operator()(const Setting& setting, Answers said) const;

 private:
  std::array<double, trait_count> traits_{};
  double floor_, third_odds_, false_concentration_, miss_concentration_, own_concentration_,
      confused_share_;
};

}  // namespace hearsay::guided
