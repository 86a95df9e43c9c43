// Fits the match model and the oracle's error model together, by how well they predicted each
// answer before it came. So no labels are needed.
#pragma once

#include "guided/model/error_model.hpp"
#include "guided/model/match_model.hpp"
#include "support/random.hpp"

namespace hearsay::guided {

/// An answer, with all that was known when it was asked.
struct Example {
  Comparison before;
  bool yes = false;
};

struct Guess {
  double mean = 0, deviation = 1;
};

/// What is believed of each parameter before any answer.
struct Prior {
  std::array<Guess, trait_count> errors;
  std::array<Guess, MatchModel::size> match;
};

/// `scored_candidates` says that only listed pairs may be asked, and that their scores differ.
Prior usual_prior(bool scored_candidates = false);

class Learner {
 public:
  /// The error model's parameters, and then the match model's.
  static constexpr std::size_t size = trait_count + MatchModel::size;
  using Parameters = std::array<double, size>;

  explicit Learner(const Prior& prior);

  [[nodiscard]] const MatchModel& match() const { return match_; }
  [[nodiscard]] const ErrorModel& errors() const { return errors_; }
  void learn(std::span<const Example> examples);

 private:
  void fit();

  std::vector<Guess> guesses_;
  Parameters parameters_{};
  MatchModel match_{parameters_};
  ErrorModel errors_{parameters_};
  std::vector<Example> examples_;
  std::size_t unfitted_ = 0;
  Random random_{0, Purpose::hints};
};

}  // namespace hearsay::guided
