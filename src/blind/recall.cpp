// Starts a run from what is known before it: a finished run to extend, or answers in hand.
#include "blind/blind.hpp"

#include "blind/discover/cores.hpp"
#include "blind/model/refit.hpp"
#include "blind/tracked/assign.hpp"
#include "blind/tracked/infer.hpp"
#include "refine/pair_graph.hpp"
#include "refine/refine.hpp"
#include "support/grouping.hpp"

namespace hearsay::blind {
namespace {

// A sample that shows the clusters has answers in proportion to the square of an item's. The most
// are clustered in a second.
constexpr double dense_per_square = 250, least_dense = 150'000, most_dense = 400'000;
constexpr std::size_t most_hops = 4;    // random answers reach all of a sample in that many
constexpr double settled_share = 0.01;  // of the items; so few more hardly move the rates
constexpr double differing_nats = 9;    // that two cores are not one cluster

/// Old items keep their clusters, and those that were never placed get another try.
void recall_run(Tracked& tracked, const Previous& previous) {
  Clustering& clustering = tracked.clustering();
  tracked.admit(tracked.unseen());
  for (Slot slot = 0; slot < tracked.size(); ++slot) {
    const Item item = tracked.answers().item(slot);
    const Cluster cluster = previous.cluster[item];
    clustering.set_unassigned(slot, false);
    if (cluster == alone) continue;
    while (cluster >= tracked.k()) tracked.add_cluster({});
    clustering.fix(slot, cluster, 1 - previous.confidence[item]);
  }
  tracked.fix_model(previous.model);
}

/// An item that was placed early has been asked by many, so this is about the order of placing.
Group busiest_first(const AnswerGraph& answers) {
  constexpr std::uint32_t most_degree = 1023;  // the order of items with more makes no difference
  const Grouped<Slot> by_degree =
      group_by<Slot>(most_degree + 1, answers.size(), light_chunk, [&](std::size_t slot, auto put) {
        put(most_degree - std::min(most_degree, u32(answers.degree(u32(slot)))), u32(slot));
      });
  return {by_degree.values.begin(), by_degree.values.end()};
}

std::size_t dense_answers_for(const AnswerGraph& answers) {
  double per_item = 0;
  for (Slot slot = 0; slot < answers.size(); ++slot)
    per_item += real(answers.degree(slot)) / real(2 * answers.size());
  return count_of(std::clamp(dense_per_square * per_item * per_item, least_dense, most_dense));
}

/// The slots with the most answers, as many as have about `dense_answers` among them. Along a chain
/// of answers labels can drift, so all are within a few steps of the first.
Group densest(const AnswerGraph& answers, Group slots, std::size_t dense_answers) {
  const auto end = slots.begin() + u32(std::min(slots.size(), dense_answers));
  std::vector<bool> open(answers.size());
  std::size_t held = 0;
  for (auto slot = slots.begin(); slot != end && held < dense_answers; ++slot) {
    answers.for_each_link(*slot, [&](Link link) { held += open[link.other()] ? 1U : 0U; });
    open[*slot] = true;
  }
  slots.resize(1);
  open[slots[0]] = false;
  for (std::size_t step = 0, next = 0; step < most_hops; ++step) {
    for (const std::size_t last = slots.size(); next < last; ++next) {
      answers.for_each_link(slots[next], [&](Link link) {
        if (open[link.other()]) slots.push_back(link.other());
        open[link.other()] = false;
      });
    }
  }
  return slots;
}

/// Makes cores of the clusters that the known answers show. Few answers can leave a cluster in
/// pieces, so a core must be shown to differ from all larger ones. Returns the size of the sample.
std::size_t add_cores(Tracked& tracked, const Group& order) {
  const std::size_t wanted = dense_answers_for(tracked.answers());
  const Group slots = densest(tracked.answers(), order, wanted);
  const std::vector<AnsweredPair> answers = tracked.answers().among(slots);
  const bool dense = answers.size() >= wanted;
  const refine::Refined refined = refine::cluster({.size = slots.size(),
                                                   .answers = answers,
                                                   .quick = dense,
                                                   .dense = dense,
                                                   .seed = tracked.run.options.seed});
  // Answers that hints chose tie each item to a few of its likes, which fits wrong clusters too.
  if (refined.guessed || (tracked.k() == 0 && refine::listing_of(slots.size(), answers) ==
                                                  refine::Listing::by_likeness))
    return slots.size();
  std::vector<Group> groups = groups_of(refined.labels, slots.size());
  for (Group& group : groups) {
    std::erase_if(group, [&](std::uint32_t v) { return refined.errors[v] > most_member_risk; });
    group = pick(slots, group);
  }
  std::ranges::stable_sort(groups, std::greater(), &Group::size);
  const LogRatio nats(refined.rates);
  const double least_size =
      1 + core_nats / divergence(refined.rates.same_yes, refined.rates.different_yes);
  ClusterTallies tallies;
  for (const Group& core : groups) {
    if (real(core.size()) < least_size) break;
    tallies.clear();
    for (const Slot slot : core) tallies.add(tracked.answers(), tracked.clustering(), slot);
    const auto differs = [&](Cluster c) { return nats(tallies[c]) < -differing_nats; };
    if (u32(std::ranges::count_if(tallies.clusters(), differs)) == tracked.k())
      tracked.add_cluster(core);
  }
  return slots.size();
}

/// Places the items by the cores. A cluster that the sample missed shows among those that are left,
/// and discovery finds what no answers show.
void recall_answers(Tracked& tracked) {
  Group left = busiest_first(tracked.answers());
  const std::size_t sampled = add_cores(tracked, left);
  if (tracked.k() == 0) return;
  // Cores of only a few clusters would claim every item by their prior.
  const std::vector<double> sizes = tracked.clustering().weights();
  if (2 * std::accumulate(sizes.begin(), sizes.end(), 0.0) < real(sampled))
    return tracked.forget_clusters();
  const double few = settled_share * real(tracked.size());
  for (double before = INFINITY;; add_cores(tracked, left)) {
    // The items with the most answers were the unlucky ones, so the rates rise as others join them.
    // Until then an item's answers from some clusters are missing, and it would seem to match all.
    do {
      tracked.refit(Fitted::rates);
    } while (real(infer_once(tracked, false, left)) > few);
    std::erase_if(left, [&](Slot slot) { return tracked.clustering().represents(slot) != alone; });
    const double now = real(left.size());
    if (now <= few || std::exchange(before, now) - now <= few) break;
  }
  infer(tracked);
  tracked.refit();
  if (!tracked.model().has_two_rates()) infer(tracked);
}

}  // namespace

bool recall(Tracked& tracked) {
  const Run& run = tracked.run;
  run.querier.enter("discover");
  if (run.context.previous != nullptr) {
    recall_run(tracked, *run.context.previous);
    infer(tracked);
  } else if (tracked.size() > 0) {
    recall_answers(tracked);
  }
  if (tracked.size() < run.n || tracked.k() == 0) return false;
  double errors = 0;
  for (Slot slot = 0; slot < tracked.size(); ++slot) errors += tracked.clustering().error(slot);
  if (errors > run.options.expected_errors) return false;
  tracked.admit(tracked.unseen());
  return true;
}

}  // namespace hearsay::blind
