// One surveyed item: where it probably belongs, and which clusters it should ask next.
#pragma once

#include "assign/tracked.hpp"

namespace hearsay {

/// With no more rounds left than this, items ask ahead of need.
inline constexpr std::uint64_t haste_rounds = 48;

/// When an item may rest.
struct Goal {
  double risk = 0;                 ///< in a cluster, with at most this doubt
  double none_risk = 0;            ///< in none of them, with at most this doubt
  std::uint64_t spare_rounds = 0;  ///< rounds to leave for later steps
  bool silent = false;             ///< ask nothing: only draw what follows from the answers held
  bool everyone = false;           ///< also look again at the members that have met the goal

  [[nodiscard]] bool met(Cluster label, double doubt) const {
    return doubt <= (label == alone ? none_risk : risk);
  }
};

struct Wish {
  Cluster cluster = 0;
  std::uint32_t answers = 0;
};

/// The state of a round, shared by all items.
struct Round {
  Round(const Survey& surveyed, const Goal& wanted, std::uint64_t rounds);

  const Survey& survey;
  Goal goal;
  std::uint64_t rounds_left;
  std::vector<Group> members;
  std::vector<float> log_weights;
  double confirms, rejects;  ///< nats per question from the right cluster, and from a wrong one
  std::size_t patience;      ///< the most that an item asks of one cluster
};

class Assessor {
 public:
  /// Sets `label` and `doubt` from the answers that the item holds.
  void assess(const Round& round, Slot slot);
  /// What the item last assessed should ask; nothing if no answer within reach could help.
  const std::vector<Wish>& wishes(const Round& round);

  Cluster label = alone;
  double doubt = 1;

 private:
  void wish(Cluster cluster, double answers);
  void wish_in_haste(const Round& round, double need);
  void wish_to_search(const Round& round);

  Slot slot_ = 0;
  Tallies tallies_;
  std::vector<float> scores_;         ///< log-odds against the likeliest hypothesis
  std::vector<std::size_t> unasked_;  ///< members left to ask, per cluster
  std::vector<Cluster> open_;         ///< clusters that matter and can be asked
  std::vector<Wish> wishes_;
};

}  // namespace hearsay
