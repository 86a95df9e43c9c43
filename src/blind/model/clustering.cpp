#include "blind/model/clustering.hpp"

#include <utility>

#include "support/numbers.hpp"

namespace hearsay::blind {
namespace {

// An item speaks for its cluster from the first chance of being unfit on, and stops past the
// second. The gap keeps a young core from dissolving while it is still small.
constexpr float appointed = 0.02F, dismissed = 0.3F;
constexpr float unassigned_error = 0.1F;  // so that a sample of them holds few placeable items
constexpr float core_error = 0.01F;       // until the member is first weighed

}  // namespace

std::size_t Clustering::filled_clusters() const {
  return k() - u32(std::ranges::count_if(members_, &Group::empty));
}

Group Clustering::unassigned() const {
  Group slots;
  for (Slot slot = 0; slots.size() < unassigned_; ++slot) {
    if (roles_[slot] == Role::unassigned) slots.push_back(slot);
  }
  return slots;
}

std::vector<double> Clustering::weights() const {
  std::vector<double> sizes = untracked_;
  for (Cluster c = 0; c < k(); ++c) sizes[c] += real(members_[c].size());
  sizes.push_back(real(unassigned_ + 1));
  return sizes;
}

void Clustering::resize(std::size_t slots) {
  labels_.resize(slots, alone);
  represents_.resize(slots, alone);
  errors_.resize(slots, 1);
  roles_.resize(slots, Role::open);
  places_.resize(slots);
}

void Clustering::set_role(Slot slot, Role role) {
  unassigned_ -= std::exchange(roles_[slot], role) == Role::unassigned ? 1U : 0U;
  unassigned_ += role == Role::unassigned ? 1U : 0U;
}

void Clustering::set_unassigned(Slot slot, bool unassigned) {
  if (is_fixed(slot) || labels_[slot] != alone) return;
  set_role(slot, unassigned ? Role::unassigned : Role::open);
}

void Clustering::represent(Slot slot, Cluster cluster) {
  const Cluster before = std::exchange(represents_[slot], cluster);
  if (before == cluster) return;
  if (before != alone) {
    Group& members = members_[before];
    places_[members.back()] = places_[slot];
    members[places_[slot]] = members.back();
    members.pop_back();
  }
  if (cluster == alone) return;
  places_[slot] = u32(members_[cluster].size());
  members_[cluster].push_back(slot);
}

Cluster Clustering::add_cluster(std::span<const Slot> core) {
  const Cluster cluster = u32(k());
  members_.emplace_back();
  untracked_.push_back(0);
  for (const Slot slot : core) place(slot, {cluster, core_error, core_error});
  return cluster;
}

void Clustering::place(Slot slot, const Placement& placement) {
  if (is_fixed(slot)) return;
  const auto [label, error, unfit, unplaceable] = placement;
  labels_[slot] = label;
  errors_[slot] = error;
  set_role(slot, unplaceable                                   ? Role::unplaceable
                 : label == alone && error <= unassigned_error ? Role::unassigned
                                                               : Role::open);
  represent(slot, unfit <= (represents_[slot] == label ? dismissed : appointed) ? label : alone);
}

void Clustering::fix(Slot slot, Cluster cluster, float error) {
  labels_[slot] = cluster;
  errors_[slot] = error;
  set_role(slot, Role::fixed);
  represent(slot, error <= dismissed ? cluster : alone);
}

void Clustering::dissolve(Cluster cluster) {
  for (Slot slot = 0; slot < size(); ++slot) {
    if (labels_[slot] == cluster) place(slot, {});
  }
}

void Clustering::merge(std::span<const Cluster> into) {
  for (Slot slot = 0; slot < size(); ++slot) {
    if (labels_[slot] == alone || is_fixed(slot)) continue;
    labels_[slot] = into[labels_[slot]];
    if (represents_[slot] != alone) represent(slot, labels_[slot]);
  }
}

}  // namespace hearsay::blind
