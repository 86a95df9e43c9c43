// Ends the blind engine: from the tracked items to the outcome.
#include "blind/blind.hpp"

#include "blind/explore/explore.hpp"
#include "blind/model/refit.hpp"
#include "refine/confusion.hpp"

namespace hearsay::blind {
namespace {

constexpr std::size_t refine_limit = 6'000'000;  // answers; refining more takes a gigabyte

/// Places the new clusters in the outcome, labelled after the known ones, and returns their number.
std::size_t refine_unassigned(const Tracked& tracked, const Group& slots) {
  const Run& run = tracked.run;
  run.querier.enter("refine");
  const std::vector<AnsweredPair> answers = tracked.answers().among(slots);
  if (answers.empty() || answers.size() > refine_limit) return 0;
  refine::RefineTask task{.size = slots.size(), .answers = answers, .seed = run.options.seed};
  if (tracked.k() > 0) {
    task.rates = tracked.model().base();
  } else {
    task.k = run.options.k;
  }
  const refine::Refined refined = refine::cluster(task);
  if (tracked.k() == 0) {
    run.outcome.model = refined.rates;
    run.outcome.guessed = refined.guessed;
  }
  std::size_t added = 0;
  for (const Group& group : groups_of(refined.labels, slots.size())) {
    if (group.size() < 2) continue;
    for (const std::uint32_t v : group) {
      const float inside = tracked.k() > 0 ? tracked.clustering().error(slots[v]) : 0;
      run.outcome.place(tracked.answers().item(slots[v]), u32(tracked.k() + added),
                        either(refined.errors[v], inside));
    }
    ++added;
  }
  return added;
}

/// Where errors depend on the item, a garbled member may match its cluster at any rate. It is
/// placed if one cluster says "yes" to it far more often than different clusters do to each other.
void place_garbled(const Tracked& tracked, const Group& slots) {
  Outcome& outcome = tracked.run.outcome;
  const double different = tracked.model().base().different_yes;
  ClusterTallies tallies;
  for (const Slot slot : slots) {
    const Item item = tracked.answers().item(slot);
    if (!outcome.owns(item) || outcome.label(item) != alone) continue;
    tallies.clear();
    tallies.add(tracked.answers(), tracked.clustering(), slot);
    double all = 1;
    std::pair<double, Cluster> best{0, alone};
    for (const Cluster c : tallies.clusters()) {
      const Tally tally = tallies[c];
      if (tally.yes <= different * tally.total) continue;
      constexpr double most_nats = 600;  // whose odds still add up within a double
      // The best rate, less the cost of naming it.
      const double any_rate = tally.log_likelihood(tally.rate()) - std::log(tally.total + 1) / 2;
      const double odds =
          std::exp(std::min(any_rate - tally.log_likelihood(different), most_nats)) /
          real(tracked.k());
      all += odds;
      best = std::max(best, std::pair(odds, c));
    }
    // Answers that fit no model earn no more than even confidence.
    if (best.first > all / 2) outcome.place(item, best.second, 0.5);
  }
}

/// An item that is likelier to belong elsewhere is left unplaced, unless -k has no room for that.
/// Blocks guess only when a cap or a stop cuts them short.
bool release_guesses(const Tracked& tracked) {
  const Run& run = tracked.run;
  Outcome& outcome = run.outcome;
  const Clustering& clustering = tracked.clustering();
  const auto is_guess = [](Cluster label, float error) { return label != alone && error > 0.5F; };
  std::vector<Item> guessed;
  for (Item i = 0; outcome.status != Status::complete && i < outcome.cluster.size(); ++i) {
    if (is_guess(outcome.cluster[i], outcome.errors()[i])) guessed.push_back(outcome.first + i);
  }
  std::uint64_t clusters = clustering.filled_clusters() + run.querier.team().sum(guessed.size());
  for (Slot slot = 0; slot < tracked.first_witness(); ++slot)
    clusters += u32(is_guess(clustering.label(slot), clustering.error(slot)));
  if (clusters > run.options.k.value_or(max_items)) return false;
  for (const Item item : guessed) outcome.place(item, alone, 1);
  return true;
}

/// Tells the pairs that neither the tracked items nor a block can have asked.
class FreshPairs {
 public:
  explicit FreshPairs(Tracked& tracked) : layout_(tracked.run.blocks()) {
    for (Slot slot = 0; slot < tracked.first_witness(); ++slot)
      slots_.emplace_back(tracked.answers().item(slot), slot);
    std::ranges::sort(slots_);
    answers_ = std::make_shared<AnswerGraph>(tracked.take_answers());
  }

  bool operator()(Item a, Item b) const {
    Slot x = slot_of(a);
    Slot y = slot_of(b);
    if (x == alone || y == alone) return x == y && layout_.block_of(a) != layout_.block_of(b);
    if (answers_->degree(x) > answers_->degree(y)) std::swap(x, y);
    bool asked = false;
    answers_->for_each_link(x, [&](Link link) { asked |= link.other() == y; });
    return !asked;
  }

 private:
  [[nodiscard]] Slot slot_of(Item item) const {
    if (!answers_->has(item)) return alone;
    const auto found = std::ranges::lower_bound(slots_, std::pair(item, Slot{0}));
    return found != slots_.end() && found->first == item ? found->second : alone;
  }

  BlockLayout layout_;
  std::vector<std::pair<Item, Slot>> slots_;
  std::shared_ptr<const AnswerGraph> answers_;
};

/// Where a run ends early, many answers are between items that represent no cluster. An ensemble
/// counts them all, though it knows only two rates.
bool suits_ensemble(const Tracked& tracked, const Peeler& peeler) {
  const bool cut_short = tracked.run.outcome.status != Status::complete || peeler.capped();
  if (!cut_short || tracked.closed() || tracked.model_fixed() || tracked.size() > largest_ensemble)
    return false;
  double answers = 0;
  for (Slot slot = 0; slot < tracked.size(); ++slot)
    answers += real(tracked.answers().degree(slot)) / 2;
  return answers > 0 && answers <= most_per_item * real(tracked.size()) &&
         (peeler.capped() || tracked.k() == 0 || tracked.model().is_even());
}

Found conclude_by_ensemble(const Tracked& tracked) {
  Outcome& outcome = tracked.run.outcome;
  const Estimate estimate = estimate_all(tracked);
  const std::vector<std::uint32_t> sizes = sizes_of(estimate.labels, tracked.size());
  const bool is_limited = bound_of(estimate.labels) == tracked.run.options.k;
  tracked.run.leave_all_alone();
  for (Slot slot = 0; slot < tracked.size(); ++slot) {
    const Cluster label = estimate.labels[slot];
    const bool placed = sizes[label] > 1 || is_limited;
    outcome.place(tracked.answers().item(slot), placed ? label : alone, estimate.errors[slot]);
  }
  outcome.model = estimate.rates;
  if (outcome.status == Status::complete) outcome.status = Status::budget;
  return {tracked.size(),
          refine::dispersion_of(tracked.answers().among(indices(tracked.size())),
                                {.labels = estimate.labels, .rates = estimate.rates})};
}

}  // namespace

Found conclude(Tracked& tracked, const Peeler& peeler) {
  if (suits_ensemble(tracked, peeler)) return conclude_by_ensemble(tracked);
  const Run& run = tracked.run;
  const Clustering& clustering = tracked.clustering();
  Outcome& outcome = run.outcome;
  if (!tracked.closed()) run.leave_all_alone();
  outcome.model = tracked.model().base();
  const bool released = release_guesses(tracked);
  Group unassigned;
  for (Slot slot = 0; slot < tracked.first_witness(); ++slot) {
    const Cluster label = clustering.label(slot);
    const float error = clustering.error(slot);
    const bool placed = label != alone && (error <= 0.5 || !released || clustering.is_fixed(slot));
    const bool unplaceable = clustering.is_unplaceable(slot);
    outcome.place(tracked.answers().item(slot), placed ? label : alone,
                  placed || (label == alone && !unplaceable) ? error : 1);
    outcome.unplaceable += unplaceable ? 1 : 0;
    if (!placed && !unplaceable) unassigned.push_back(slot);
  }
  SmallItems leftovers;
  if (run.context.leaves_rest_to_hints && tracked.k() > 0 && outcome.status == Status::complete) {
    for (const Slot slot : unassigned) leftovers.items.push_back(tracked.answers().item(slot));
    leftovers.answers = tracked.answers().among(std::exchange(unassigned, {}));
  }
  const std::size_t added =
      outcome.status == Status::stopped ? 0 : refine_unassigned(tracked, unassigned);
  if (tracked.model().overdispersed()) place_garbled(tracked, unassigned);

  const bool unexplored = !run.policy().can_ask() && unassigned.size() + tracked.unseen() > 1 &&
                          (tracked.unseen() > 0 || !peeler.exhausted(unassigned.size()));
  if (outcome.status == Status::complete && (peeler.capped() || unexplored))
    outcome.status = Status::budget;
  // That an item is in no known cluster is then no sign that it is alone.
  for (const Slot slot : unassigned) {
    const Item item = tracked.answers().item(slot);
    if ((peeler.capped() || unexplored) && outcome.owns(item) && outcome.label(item) == alone)
      outcome.place(item, alone, 1);
  }
  // Cores that left many items over, with no means to look further, may each be several clusters.
  constexpr std::size_t items_per_leftover = 10;
  outcome.guessed |=
      outcome.status == Status::budget && items_per_leftover * unassigned.size() > run.n;
  outcome.hidden = peeler.hidden();
  for (const Kind& kind : tracked.model().kinds().subspan(1))
    outcome.unclear_share += kind.placeable() ? kind.share : 0;
  outcome.cannot_know = tracked.model().overdispersed();
  return {tracked.k() + added, tracked.model().dispersion(), tracked.k(),
          tracked.model(),     FreshPairs(tracked),          {},
          std::move(leftovers)};
}

}  // namespace hearsay::blind
