// What a run may spend. Only this class reads the budget and the cap on rounds; the phases ask it
// what follows from them. A cap changes their replies once it is near what the run would take.
#pragma once

#include <cstdint>
#include <limits>

#include "hearsay/options.hpp"

namespace hearsay {

inline constexpr std::uint64_t unlimited = std::numeric_limits<std::uint64_t>::max();

/// What one step of a run may take.
struct Allowance {
  std::uint64_t queries = unlimited, rounds = unlimited;
};

/// Invariant: what has been spent is within both caps.
class Policy {
 public:
  /// An item needs about this many rounds to ask one thing at a time; with fewer it asks ahead.
  static constexpr std::uint64_t haste_rounds = 48;

  Policy(std::uint64_t items, const Options& options);

  /// The error probability that each item may keep.
  [[nodiscard]] double risk() const { return risk_; }

  [[nodiscard]] bool permits(std::uint64_t queries, bool new_round) const;
  void spend(std::uint64_t queries, std::uint64_t rounds);
  [[nodiscard]] std::uint64_t queries() const { return queries_; }
  [[nodiscard]] std::uint64_t rounds() const { return rounds_; }
  [[nodiscard]] bool can_ask() const { return permits(1, true); }

  /// Whether the budget falls short of this many queries an item.
  [[nodiscard]] bool tight(double per_item) const;
  /// Whether so few rounds are left that all items must move together.
  [[nodiscard]] bool hurried() const { return left().rounds <= haste_rounds; }
  [[nodiscard]] bool last_round() const { return left().rounds == 1; }
  /// Whether a step that may prove needless leaves enough rounds to place the items after it.
  [[nodiscard]] bool has_time_for_detour() const;
  /// The most that a test may ask.
  [[nodiscard]] std::uint64_t spare_queries() const;
  /// Whether a test of this many pairs leaves enough of both caps.
  [[nodiscard]] bool can_spare(std::uint64_t pairs) const;

  /// All that is left, for the last step.
  [[nodiscard]] Allowance left() const;
  /// For placing a sample, with the other items still to come.
  [[nodiscard]] Allowance for_pilot() const;
  /// For exploring one.
  [[nodiscard]] Allowance for_exploring() const;
  /// For placing all items. Rounds are kept back for the unassigned, more if they are `many`.
  [[nodiscard]] Allowance for_assigning(bool many) const;
  /// The queries for one round of a step that has these rounds left.
  [[nodiscard]] std::uint64_t for_round(std::uint64_t rounds) const;
  /// The queries for completing a sample, which may be all that there is to place.
  [[nodiscard]] std::uint64_t for_sample(bool is_everything) const;
  /// The queries for checking a run that needs this many an item.
  [[nodiscard]] double for_checks(double per_item) const;

  /// The pairs of the first discovery sample, and the factor by which a fruitless one grows.
  [[nodiscard]] double first_sample_pairs() const;
  [[nodiscard]] double sample_growth() const;

 private:
  std::uint64_t items_;
  Allowance caps_;
  double risk_;
  std::uint64_t queries_ = 0, rounds_ = 0;
};

}  // namespace hearsay
