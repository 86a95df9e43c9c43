// Who belongs where, among the tracked items. Nothing else writes a label, an error or a role.
#pragma once

#include "graph/answer_graph.hpp"

namespace hearsay::blind {

/// Where an item's answers put it.
struct Placement {
  Cluster label = alone;  ///< `alone` for no known cluster
  float error = 1;        ///< the chance that the label is wrong
  float unfit = 1;        ///< the chance that it is wrong, or that the item is not clear
  bool unplaceable = false;
};

/// Invariants: members(c) are exactly the slots that represent c, and each has the label c. An
/// unassigned slot has no label. A fixed slot never changes.
class Clustering {
 public:
  [[nodiscard]] std::size_t size() const { return labels_.size(); }
  [[nodiscard]] std::size_t k() const { return members_.size(); }
  /// Merges leave some of the k empty.
  [[nodiscard]] std::size_t filled_clusters() const;
  [[nodiscard]] Cluster label(Slot slot) const { return labels_[slot]; }
  [[nodiscard]] float error(Slot slot) const { return errors_[slot]; }
  /// The cluster that the slot may speak for, or `alone`.
  [[nodiscard]] Cluster represents(Slot slot) const { return represents_[slot]; }
  [[nodiscard]] bool is_fixed(Slot slot) const { return roles_[slot] == Role::fixed; }
  /// Whether it answers every cluster alike.
  [[nodiscard]] bool is_unplaceable(Slot slot) const { return roles_[slot] == Role::unplaceable; }
  /// A cluster's representatives, in no particular order.
  [[nodiscard]] const Group& members(Cluster cluster) const { return members_[cluster]; }
  /// The slots that are probably in no known cluster, and so are sampled for discovery.
  [[nodiscard]] Group unassigned() const;
  [[nodiscard]] std::size_t unassigned_count() const { return unassigned_; }
  /// Relative sizes: one per cluster, then one for "none of them".
  [[nodiscard]] std::vector<double> weights() const;

  /// New slots have no label yet.
  void resize(std::size_t slots);
  void set_unassigned(Slot slot, bool unassigned);
  Cluster add_cluster(std::span<const Slot> core);
  /// Counts items that are in a cluster but not tracked.
  void add_untracked(Cluster cluster, double items) { untracked_[cluster] += items; }
  void place(Slot slot, const Placement& placement);
  /// Makes a label final. With `alone` the slot stands aside.
  void fix(Slot slot, Cluster cluster, float error);
  /// Sends the members of a cluster back to be placed again.
  void dissolve(Cluster cluster);
  /// Moves the items of each cluster c to into[c].
  void merge(std::span<const Cluster> into);

 private:
  enum class Role : std::uint8_t { open, unassigned, unplaceable, fixed };

  void set_role(Slot slot, Role role);
  void represent(Slot slot, Cluster cluster);

  std::vector<Cluster> labels_, represents_;
  std::vector<float> errors_;
  std::vector<Role> roles_;
  std::vector<std::uint32_t> places_;  ///< of the representatives, in their lists of members
  std::vector<Group> members_;
  std::vector<double> untracked_;
  std::size_t unassigned_ = 0;
};

}  // namespace hearsay::blind
