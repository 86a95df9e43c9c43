#include "blind/blind.hpp"

#include "blind/discover/pilot.hpp"
#include "blind/tracked/assign.hpp"
#include "blind/tracked/handover.hpp"

namespace hearsay::blind {
namespace {

/// In haste, so few items are better tracked: then the model learns from all of them.
constexpr std::size_t few_items = 65'536;

/// Assigns the items that the pilot has not seen, in blocks where they are many.
void assign_rest(Tracked& tracked) {
  if (tracked.k() == 0) return;
  const Policy& policy = tracked.run.policy();
  const bool all_tracked = policy.hurried() && (tracked.unseen() <= few_items || tracked.tight());
  // Blocks cannot tell which pairs are known, so the items of known answers stay tracked.
  tracked.admit(all_tracked ? tracked.unseen() : tracked.size() - tracked.admitted());
  assign_members(tracked);
  tracked.refit();
  if (tracked.unseen() == 0) return;
  if (!tracked.tight() && !policy.hurried()) {
    assign(tracked, {std::min(policy.risk(), member_risk), unassigned_risk},
           policy.for_pilot().rounds, true);
  }
  assign_in_blocks(tracked);
  assign_members(tracked);
}

/// Brings every tracked item to the goal, the unassigned too.
void confirm(Tracked& tracked, Peeler& peeler) {
  const Policy& policy = tracked.run.policy();
  const auto to_goal = [&] {
    return assign(tracked, {policy.risk(), policy.risk()}, policy.left().rounds, true);
  };
  bool met = to_goal();
  // Only now is it sure which items are unassigned, and they may be few enough to ask in full.
  if (peeler.worth_trying()) {
    peel(tracked, peeler);
    met = to_goal();
  }
  if (!met) tracked.run.outcome.status = Status::budget;
}

}  // namespace

Found solve(const Run& run) {
  Tracked tracked(run);
  Peeler peeler(tracked);
  run.until_interrupted([&] {
    const bool proved = recall(tracked);
    if (!proved) {
      if (peeler.explores_all() && run.context.previous == nullptr) tracked.forget_clusters();
      pilot(tracked, peeler);
      assign_rest(tracked);
    }
    peel(tracked, peeler);
    if (!proved) confirm(tracked, peeler);
  });
  return conclude(tracked, peeler);
}

}  // namespace hearsay::blind
