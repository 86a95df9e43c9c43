// Peeling: discovers clusters among the parked items, again and again, and decides when to stop.
#pragma once

#include "assign/assign.hpp"
#include "discover/discover.hpp"

namespace hearsay {

class Peeler {
 public:
  Peeler(const Run& run, Survey& survey);

  /// The parked items that the next attempt would like to sample.
  [[nodiscard]] std::size_t sample_wanted() const { return size_; }
  [[nodiscard]] bool given_up() const { return given_up_; }
  /// Attempts in a row that found nothing.
  [[nodiscard]] int failures() const { return failures_; }
  /// Whether a sample of this many parked items could show anything new.
  [[nodiscard]] bool worth_trying(std::size_t parked) const;

  /// Samples the parked items and adds the cores found to the survey. `more_to_come` says that a
  /// larger sample could be had. Returns whether the survey's items should be settled again.
  bool attempt(bool more_to_come);
  /// After settling: counts the attempt as a failure if its cores did not last.
  void review();

  /// Whether the last attempt found only parts of known clusters, whose items were parked too soon.
  [[nodiscard]] bool parked_too_soon() const { return parked_too_soon_; }
  /// Whether the budget or the rounds kept the sample smaller than was wanted.
  [[nodiscard]] bool capped() const { return capped_; }
  /// The size of cluster that could have escaped the last sample, among this many leftovers.
  [[nodiscard]] std::uint64_t hidden_size(std::uint64_t leftovers) const;
  /// Whether all pairs of this many parked items have been asked.
  [[nodiscard]] bool exhausted(std::size_t parked) const { return tried_ >= parked; }

  /// Once blocks have run, the survey's answers are no longer a fair sample of the rates.
  bool rates_fixed = false;

 private:
  [[nodiscard]] std::size_t size_limit(double structure) const;
  /// How many of the sample's first items the budget can complete.
  [[nodiscard]] std::size_t affordable(const Group& sample) const;
  void fail(std::size_t sampled, double structure);
  void ask_everyone(const Group& sample);

  const Run& run_;
  Survey& survey_;
  std::size_t first_size_, size_;
  std::size_t tried_ = 0;  ///< the size of the last sample that gave nothing
  std::size_t last_sample_ = 0, last_covered_ = 0, last_k_ = 0;
  int failures_ = 0;
  bool given_up_ = false, parked_too_soon_ = false, capped_ = false;
};

}  // namespace hearsay
