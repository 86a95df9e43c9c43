#include "blind/tracked/handover.hpp"

#include <unordered_map>

#include "blind/blocks/grow.hpp"
#include "blind/blocks/posterior_block.hpp"
#include "blind/blocks/rehearsal.hpp"
#include "blind/blocks/vector_block.hpp"
#include "blind/tracked/assign.hpp"

namespace hearsay::blind {
namespace {

// Blocks vary, and only thrifty ones can adapt. So those are used unless the need is within this
// share of the budget, less the spread of one item's cost over the root of their number.
constexpr double budget_margin = 0.985, item_spread = 0.3;
constexpr std::size_t pool_surplus = 16;  // times what is wanted: it spreads the members' influence
/// A vector block has placed all but its stragglers after this share of its rounds.
constexpr double busy_share = 0.6;

bool fits_kernels(const Tracked& tracked) {
  return tracked.model().has_two_rates() && tracked.k() <= Schedule::max_clusters;
}

/// Its pools are slots.
Population population_of(const Tracked& tracked) {
  const Clustering& clustering = tracked.clustering();
  Population known{
      tracked.model().base(), tracked.model().answered(), clustering.weights(), {}, {}};
  const std::size_t wanted = pool_wanted(tracked, tracked.run.policy().risk());
  for (Cluster c = 0; c < tracked.k(); ++c) {
    Group& pool = known.pools.emplace_back(clustering.members(c));
    std::erase_if(pool, [&](Slot slot) { return clustering.error(slot) > most_member_risk; });
    std::ranges::sort(pool);
    pool.resize(std::min({pool.size(), pool_surplus * wanted, kernels::max_pool}));
    // Such a cluster would not fill a few pools even in the whole run.
    known.scarce.push_back(
        clustering.members(c).size() * tracked.run.n < 4 * wanted * tracked.size() ? 1 : 0);
  }
  return known;
}

/// A vector block if the model and the rounds allow it, and otherwise a posterior block.
Growth grow_from(const Tracked& tracked, Leftovers leftovers) {
  const Run& run = tracked.run;
  const Policy& policy = run.policy();
  const Allowance allowance = policy.for_assigning(tracked.many_unassigned());
  const std::size_t block_size = run.options.block_size;
  Population known = population_of(tracked);
  for (Group& pool : known.pools) pool = pick(tracked.answers().items(), pool);
  const auto grow_with = [&](const BlockMaker& make_block) {
    return grow(run, tracked.k(), make_block, tracked.answers().items(), allowance);
  };

  double odds = 1 / policy.risk() - 1;
  const bool vector = fits_kernels(tracked) && !policy.hurried();
  const bool capped = allowance.queries != unlimited || allowance.rounds != unlimited;
  // Blocks in lockstep end late, and only then show what an item costs.
  const bool is_rehearsed = vector && (capped || !run.querier.thread_safe());
  const Rehearsal need =
      is_rehearsed ? rehearse(known, odds, Leftovers::return_unsure, block_size) : Rehearsal();
  run.querier.expect((is_rehearsed ? need.per_item : tracked.likely_cost()) *
                     real(tracked.unseen()) / real(run.querier.team().size()));
  if (!vector || busy_share * real(need.rounds) > real(allowance.rounds)) {
    return grow_with([&] {
      return std::make_unique<PosteriorBlock>(known, tracked.model(), policy.risk(),
                                              tracked.tight() ? Leftovers::keep : leftovers,
                                              tracked.tight());
    });
  }
  const double per_item = real(allowance.queries) / real(tracked.unseen());
  if (need.per_item >
      (budget_margin - item_spread / std::sqrt(real(tracked.unseen()))) * per_item) {
    odds = affordable_odds(known, odds, per_item, block_size);
    leftovers = Leftovers::keep;
    run.outcome.status = Status::budget;
  }
  const Schedule schedule(known, odds, leftovers);
  return grow_with([&] { return std::make_unique<VectorBlock>(schedule); });
}

/// Admits the returned items, with their answers and the witnesses who gave them.
void take_back(Tracked& tracked, const Growth& growth) {
  Clustering& clustering = tracked.clustering();
  const Slot first = u32(tracked.size());
  std::unordered_map<Item, Slot> slots;
  for (Slot slot = 0; slot < first; ++slot) {
    if (clustering.represents(slot) == alone) continue;
    if (!growth.report.returned.empty()) slots[tracked.answers().item(slot)] = slot;
    if (clustering.error(slot) <= tracked.run.policy().risk())
      clustering.fix(slot, clustering.label(slot), clustering.error(slot));
  }
  for (Cluster c = 0; c < tracked.k(); ++c) clustering.add_untracked(c, growth.sizes[c]);
  for (const Item item : growth.report.returned)
    clustering.set_unassigned(slots[item] = tracked.admit_item(item), true);

  const Slot witnesses = u32(tracked.size());
  std::vector<AnsweredPair> answers;
  for (const ReturnedAnswer& said : growth.report.answers) {
    if (!slots.contains(said.other))
      clustering.fix(slots[said.other] = tracked.admit_item(said.other), said.other_label, 0);
    answers.push_back({slots[said.item], slots[said.other], said.answer});
  }
  tracked.record_returned(answers, first, witnesses);
}

}  // namespace

std::size_t pool_wanted(const Tracked& tracked, double risk) {
  // A long walk takes some times the mean. Each sweep uses as many members as its longest visit,
  // which grows with the log of k.
  constexpr double long_walk = 2.5, nats_per_log_cluster = 8;
  constexpr std::size_t spare_members = 10;
  const double nats =
      long_walk * -std::log(risk) + nats_per_log_cluster * std::log(real(tracked.k()));
  const double information = std::min(tracked.model().confirms(), tracked.model().rejects());
  return std::min(kernels::max_pool, count_of(nats / information) + spare_members);
}

double expected_unassigned(const Tracked& tracked) {
  return real(tracked.clustering().unassigned_count()) * real(tracked.run.n) / real(tracked.size());
}

void search_as_block(Tracked& tracked, Slot first) {
  // A block takes a few more queries and many more rounds. That pays if assigning is slow, as it is
  // with many clusters; or if the tracked items are a small share, and rounds are plenty.
  constexpr std::size_t many_clusters = 32, items_per_tracked = 8, plenty_of_rounds = 300;
  const Policy& policy = tracked.run.policy();
  const std::uint64_t rounds = policy.for_pilot().rounds;
  const bool pays =
      tracked.k() >= many_clusters ||
      (items_per_tracked * tracked.size() < tracked.run.n && rounds >= plenty_of_rounds);
  if (!pays || !fits_kernels(tracked) || tracked.tight() || tracked.answers().degree(first) > 0 ||
      rounds < 4 * tracked.k())
    return;
  tracked.run.querier.enter("survey");
  Population known = population_of(tracked);
  known.scarce.assign(tracked.k(), 0);
  const Schedule schedule(known, 1 / policy.risk(), Leftovers::return_all);
  const BlockLayout layout(tracked.size(), 2 * tracked.size(), tracked.run.options.seed);
  const Group earlier = indices(first);
  VectorBlock block(schedule);
  block.start({&layout, 0, earlier, policy.for_pilot()});
  for (Questions pairs; block.pose(); block.absorb()) {
    pairs.a.assign(block.a().begin(), block.a().end());
    pairs.b.assign(block.b().begin(), block.b().end());
    tracked.ask(pairs);
    std::ranges::copy(pairs.answers, block.answers().begin());
  }
  for (Slot slot = first; slot < tracked.size(); ++slot) {
    if (block.labels()[slot] == alone) continue;
    tracked.clustering().place(slot, {block.labels()[slot], 1, block.errors()[slot]});
  }
}

void assign_in_blocks(Tracked& tracked) {
  const Run& run = tracked.run;
  run.querier.enter("grow");
  const bool too_many = expected_unassigned(tracked) > 2 * returned_limit;
  const Growth growth =
      grow_from(tracked, too_many ? Leftovers::return_unsure : Leftovers::return_all);
  tracked.close();
  run.outcome.unplaceable += growth.report.unplaceable;
  if (growth.interrupted) throw Interrupted(*growth.interrupted);
  if (growth.report.cut_short) run.outcome.status = Status::budget;
  run.querier.enter("survey");
  tracked.fix_model();  // from here on, representatives are asked by the hard cases only
  take_back(tracked, growth);
}

}  // namespace hearsay::blind
