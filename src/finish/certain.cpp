// The last move of every method: the sets that certain answers bind take their clusters.
#include "finish/finish.hpp"

#include <fmt/format.h>

#include <map>

#include "core/rules.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

constexpr float overruled_error = 0.9F;  // the answers speak clearly against such a place

struct Placed {
  Item item;
  Cluster label;
  float error;
};

/// The labels that the sets' items have, those of an extended run first, and then the surest.
std::vector<BoundSets::Bid> bids_of(const Run& run, const BoundSets& bound,
                                    std::span<const Placed> placed) {
  const Previous* previous = run.context.previous;
  std::map<std::pair<std::uint32_t, Cluster>, double> nats;
  for (const auto& [item, label, error] : placed) {
    if (label == alone) continue;
    const bool is_kept = previous != nullptr && previous->cluster[item] != alone;
    nats[{bound.set_of(item), label}] +=
        is_kept ? INFINITY : -std::log(std::clamp(error, 1e-15F, overruled_error));
  }
  std::vector<BoundSets::Bid> bids;
  bids.reserve(nats.size());
  for (const auto& [bid, sum] : nats) bids.push_back({bid.first, bid.second});
  std::ranges::stable_sort(bids, std::greater(), [&](BoundSets::Bid bid) {
    return nats[{bid.set, bid.label}];
  });
  return bids;
}

void share_doubt(const Run& run, const BoundSets& bound, std::span<const Placed> placed,
                 std::span<const Cluster> chosen) {
  std::vector<std::pair<double, double>> doubts(placed.size());  // by set: a sum, and its terms
  std::vector<Item> overruled;
  for (const auto& [item, label, error] : placed) {
    const std::uint32_t set = bound.set_of(item);
    if (label == alone) continue;
    const double here = label == chosen[set] ? error : 1 - error;
    doubts[set] = {doubts[set].first + here, doubts[set].second + 1};
    if (here > overruled_error) overruled.push_back(item);
  }
  for (const Placed& each : placed) {
    // Where a rule and the answers clash, nothing says which item the oracle is wrong about.
    const auto [sum, terms] = doubts[bound.set_of(each.item)];
    run.outcome.place(each.item, chosen[bound.set_of(each.item)],
                      terms > 0 ? std::min(0.5, sum / terms) : 0.5);
  }
  if (overruled.empty()) return;
  run.outcome.warnings.push_back(fmt::format(
      "the certain answers put {} item(s), such as {}, where the oracle's answers do not, so their "
      "confidence is lowered. Only those items moved; if whole clusters should be joined or "
      "parted, give a certain answer for each member",
      overruled.size(), run.context.name(overruled[0])));
}

}  // namespace

std::size_t place_bound_sets(const Run& run, std::size_t labels, std::span<const Cluster> allowed) {
  if (run.options.certain.empty()) return labels;
  Outcome& outcome = run.outcome;
  const BoundSets bound(run.options.certain);
  std::vector<Placed> placed;
  for (const Item item : bound.items()) {
    if (outcome.owns(item)) placed.push_back({item, outcome.label(item), outcome.error(item)});
  }
  placed = run.querier.team().gather(std::move(placed));

  std::vector<BoundSets::Bid> bids = bids_of(run, bound, placed);
  if (allowed.empty()) {
    std::vector<Cluster> chosen = bound.choose(bids, {});
    for (const Item item : bound.items()) {
      if (Cluster& label = chosen[bound.set_of(item)]; label == alone) label = u32(labels++);
    }
    share_doubt(run, bound, placed, chosen);
    return labels;
  }

  std::vector<bool> is_allowed(labels);
  for (const Cluster label : allowed) is_allowed[label] = true;
  std::erase_if(bids, [&](BoundSets::Bid bid) { return !is_allowed[bid.label]; });
  std::vector<Cluster> chosen = bound.choose(bids, allowed);
  // The bids can leave a set no room. Without them there is room, which was checked at the start.
  if (std::ranges::any_of(bound.items(),
                          [&](Item item) { return chosen[bound.set_of(item)] == alone; }))
    chosen = bound.choose({}, allowed);
  for (const auto& [item, label, error] : placed) {
    if (label != chosen[bound.set_of(item)]) outcome.place(item, chosen[bound.set_of(item)], 1);
  }
  return labels;
}

}  // namespace hearsay
