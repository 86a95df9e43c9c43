// Peeling: discovers clusters among the unassigned items, again and again, and decides when to
// stop.
#pragma once

#include "blind/discover/discover.hpp"

namespace hearsay::blind {

class Peeler {
 public:
  explicit Peeler(Tracked& tracked);

  /// The unassigned items that the next attempt would like to sample.
  [[nodiscard]] std::size_t sample_wanted() const { return size_; }
  [[nodiscard]] bool given_up() const { return given_up_; }
  /// Attempts in a row that found nothing.
  [[nodiscard]] int failures() const { return failures_; }
  /// Whether a sample of the unassigned items could show anything new.
  [[nodiscard]] bool worth_trying() const;

  /// Samples the unassigned items, makes clusters of the cores found, and assigns to them.
  void attempt();

  /// Whether a cap kept the sample smaller than was wanted.
  [[nodiscard]] bool capped() const { return capped_; }
  /// The size of cluster that could have escaped the last sample.
  [[nodiscard]] Outcome::Hidden hidden() const;
  /// Whether all pairs of this many unassigned items have been asked.
  [[nodiscard]] bool exhausted(std::size_t unassigned) const { return tried_ >= unassigned; }

 private:
  /// Asks all pairs of as many unassigned items as are wanted and affordable.
  Group take_sample();
  [[nodiscard]] std::size_t size_limit(double structure) const;
  /// How many of the sample's first items the budget can complete.
  [[nodiscard]] std::size_t affordable(const Group& sample) const;
  void fail(std::size_t sampled, double structure);
  /// Whether yeses are so rare that most items would be alone even in the largest sample.
  [[nodiscard]] bool is_hopeless(const Discovery& found) const;
  void ask_everyone(const Group& sample);

  Tracked& tracked_;
  const Run& run_ = tracked_.run;
  const Policy& policy_ = run_.policy();
  std::size_t first_size_, size_ = first_size_;
  std::size_t tried_ = 0;  ///< the size of the last sample that gave nothing
  std::size_t last_covered_ = 0, most_clusters_ = 0;
  int failures_ = 0;
  bool given_up_ = false, capped_ = false, warned_ = false;
};

}  // namespace hearsay::blind
