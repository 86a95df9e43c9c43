#include "assign/handover.hpp"

#include "support/numbers.hpp"

namespace hearsay {
namespace {

constexpr double budget_margin = 0.985;  // blocks vary, and only thrifty ones can adapt

/// Its pools are slots.
Population population(const Run& run, const Survey& survey) {
  Population known{survey.model.base(), survey.answered, survey.weights(), {}, {}};
  const std::size_t wanted = pool_wanted(known.rates, known.answered, run.risk(), survey.k());
  for (const Group& members : survey.members()) {
    Group& pool = known.pools.emplace_back();
    for (const Slot slot : members) {
      const Surveyed& member = survey.items[slot];
      if (member.doubt <= thrifty_member_risk &&
          pool.size() < std::min(16 * wanted, kernels::max_pool))
        pool.push_back(slot);
    }
    known.scarce.push_back(members.size() * run.n < 4 * wanted * survey.items.size());
  }
  return known;
}

}  // namespace

bool fits_blocks(const Survey& survey) {
  const Model rates = survey.model.base();
  return survey.model.uniform() && !survey.misfit() && survey.k() <= Schedule::max_clusters &&
         rates.same_yes > rates.different_yes;
}

void fix_members(Survey& survey, double risk) {
  for (Slot slot = 0; slot < survey.items.size(); ++slot) {
    if (survey.anchor[slot] != alone && survey.items[slot].doubt <= risk) {
      survey.fix(slot, survey.anchor[slot]);
    }
  }
}

void search_as_block(const Run& run, Survey& survey, Slot first) {
  run.querier.enter("survey");
  Population known = population(run, survey);
  known.scarce.assign(survey.k(), false);
  const Schedule schedule(known, 1 / run.risk(), Leftovers::return_all,
                          survey.items.size() - first);
  const BlockLayout layout(survey.items.size(), 2 * survey.items.size(), run.options.seed);
  const Group earlier = indices(first);
  Block block;
  block.start(schedule, {&layout, 0, earlier});
  for (Questions pairs; block.pose(); block.absorb()) {
    pairs.a.assign(block.a().begin(), block.a().end());
    pairs.b.assign(block.b().begin(), block.b().end());
    survey.ask(pairs);
    std::ranges::copy(pairs.answers, block.answers().begin());
  }
  for (Slot slot = first; slot < survey.items.size(); ++slot)
    survey.anchor[slot] = survey.items[slot].label = block.labels()[slot];
}

Growth grow_from_survey(const Run& run, const Survey& survey, Leftovers leftovers) {
  const std::size_t block_size = run.options.block_size;
  const double unseen = real(run.n - survey.items.size());
  Population known = population(run, survey);
  for (Group& pool : known.pools) {
    for (Item& member : pool) member = survey.items[member].item;
  }
  double odds = 1 / run.risk() - 1;
  run.querier.enter("grow");
  if (run.options.budget) {
    const double per_item = real(run.querier.budget_left()) / unseen;
    // A short last block, or a small run, varies more than a full block.
    const double margin = budget_margin - 0.3 / std::sqrt(unseen);
    if (rehearse(known, odds, Leftovers::return_unsure, block_size) > margin * per_item) {
      odds = affordable_odds(known, odds, per_item, block_size);
      leftovers = Leftovers::keep;
      run.outcome.status = Status::budget;
    }
  }
  Group surveyed;
  for (const Surveyed& item : survey.items) surveyed.push_back(item.item);
  return grow(run, Schedule(known, odds, leftovers, block_size), surveyed,
              run.querier.budget_left());
}

void take_back(Survey& survey, const Growth& growth, double risk) {
  fix_members(survey, risk);
  survey.veterans = u32(survey.items.size());
  survey.outside = growth.sizes;
  for (const Item item : growth.report.returned) survey.items[survey.admit(item)].parked = true;
  survey.first_witness = u32(survey.items.size());
  for (const ReturnedAnswer& said : growth.report.answers) {
    const bool stranger = !survey.has(said.other);
    const Slot other = survey.admit(said.other);
    if (stranger) survey.fix(other, said.other_label);
    survey.record(survey.admit(said.item), other, said.answer);
  }
}

}  // namespace hearsay
