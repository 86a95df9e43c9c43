// Peeling: discovers clusters among the unassigned items, again and again, and decides when to
// stop.
#pragma once

#include "blind/discover/discover.hpp"

namespace hearsay::blind {

class Peeler {
 public:
  explicit Peeler(Tracked& tracked);

  /// Whether the first sample is every item.
  [[nodiscard]] bool explores_all() const { return first_size_ >= run_.n && explores(run_.n); }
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
  /// Whether a sample of this size is explored, and not asked in full.
  [[nodiscard]] bool explores(std::size_t size) const;
  /// As many unassigned items as are wanted.
  Group take_sample();
  Discovery explore_sample(const Group& sample);
  /// Cuts the sample to what is affordable, and asks all its pairs.
  Discovery ask_in_full(Group& sample);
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
  std::size_t first_size_ = 0, size_ = 0;
  std::size_t tried_ = 0;  ///< the size of the last sample that gave nothing
  std::size_t last_covered_ = 0, most_clusters_ = 0;
  double yes_rate_ = 0.5;  ///< in the last sample, while no cluster is known
  int failures_ = 0;
  bool given_up_ = false, capped_ = false, warned_ = false;
  bool too_hard_ = false;  ///< exploring has failed on the items that are now unassigned
};

}  // namespace hearsay::blind
