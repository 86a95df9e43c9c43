// Fits the match model and the oracle's error model together, by how well they predicted each
// answer before it came. So no labels are needed.
#pragma once

#include "guided/model/prior.hpp"
#include "support/random.hpp"

namespace hearsay::guided {

/// An answer, with all that was known when it was asked.
struct Example {
  Comparison before;
  bool yes = false;
};

class Learner {
 public:
  static constexpr std::size_t size = Belief::size;
  using Parameters = Belief::Parameters;

  explicit Learner(const Belief& prior);

  [[nodiscard]] const MatchModel& match() const { return match_; }
  /// As it was before any answer, and so what the records alone say.
  [[nodiscard]] const MatchModel& unheard() const { return unheard_; }
  [[nodiscard]] const ErrorModel& errors() const { return errors_; }
  [[nodiscard]] const Belief& posterior() const { return posterior_; }
  void learn(std::span<const Example> examples);
  void keep(Archive& archive);

 private:
  void fit();
  void adopt_posterior();
  /// Moves toward the nearest peak of the posterior, and returns the log of its height.
  double climb(Belief& belief) const;
  /// Whether the oracle goes against many of the listed pairs that the model is surest of.
  [[nodiscard]] bool denies_the_surest() const;

  Belief prior_, posterior_;
  std::vector<double> precision_;  ///< of the prior
  MatchModel match_{posterior_.mean};
  MatchModel unheard_{std::span(prior_.mean).subspan(trait_count)};
  ErrorModel errors_{posterior_.mean};
  std::vector<Example> examples_;
  std::size_t unfitted_ = 0;
  Random random_{0, Purpose::hints};
};

}  // namespace hearsay::guided
