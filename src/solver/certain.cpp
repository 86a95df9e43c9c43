#include "solver/certain.hpp"

#include <fmt/format.h>

#include <map>

#include "support/union_find.hpp"

namespace hearsay {
namespace {

/// The items that certain answers name, and the sets that they hold together.
class Bound {
 public:
  explicit Bound(std::span<const AnsweredPair> certain) {
    for (const AnsweredPair& pair : certain) items.insert(items.end(), {pair.a, pair.b});
    std::ranges::sort(items);
    items.erase(std::unique(items.begin(), items.end()), items.end());
    sets_ = UnionFind(items.size());
    for (const auto& [a, b, answer] : certain) {
      if (answer == Answer::yes) sets_.join(place(a), place(b));
    }
  }
  std::uint32_t set_of(Item item) { return sets_.find(place(item)); }

  std::vector<Item> items;

 private:
  [[nodiscard]] std::uint32_t place(Item item) const {
    return u32(std::ranges::lower_bound(items, item) - items.begin());
  }
  UnionFind sets_{0};
};

/// A shortest chain of certain "yes" answers between two items.
std::vector<Item> chain(std::span<const AnsweredPair> certain, Item from, Item to) {
  std::multimap<Item, Item> same;
  for (const auto& [a, b, answer] : certain) {
    if (answer == Answer::yes) same.insert({{a, b}, {b, a}});
  }
  std::map<Item, Item> toward{{to, to}};
  std::vector<Item> queue{to};
  for (std::size_t next = 0; next < queue.size(); ++next) {
    for (auto [link, end] = same.equal_range(queue[next]); link != end; ++link) {
      if (toward.emplace(link->second, link->first).second) queue.push_back(link->second);
    }
  }
  std::vector<Item> path{from};
  while (path.back() != to) path.push_back(toward.at(path.back()));
  return path;
}

struct Placed {
  Item item;
  Cluster label;
  float error;
};

}  // namespace

void check_certain(std::span<const AnsweredPair> certain,
                   const std::function<std::string(Item)>& name) {
  Bound bound(certain);
  for (const auto& [a, b, answer] : certain) {
    if (answer != Answer::yes && answer != Answer::no)
      throw InputError(
          fmt::format("the certain answer about {} and {} must be yes or no", name(a), name(b)));
    if (answer == Answer::yes || bound.set_of(a) != bound.set_of(b)) continue;
    std::string path;
    for (const Item item : chain(certain, a, b)) path += (path.empty() ? "" : " = ") + name(item);
    throw InputError(fmt::format(
        "the certain answers contradict each other: {} and {} differ, but {}; remove one of these",
        name(a), name(b), path));
  }
}

std::size_t obey_certain(const Run& run, std::size_t labels) {
  const std::span<const AnsweredPair> certain = run.options.certain;
  if (certain.empty()) return labels;
  Outcome& outcome = run.outcome;
  Bound bound(certain);
  std::vector<Placed> placed;
  for (const Item item : bound.items) {
    if (outcome.owns(item))
      placed.push_back(
          {item, outcome.cluster[item - outcome.first], outcome.errors()[item - outcome.first]});
  }
  placed = run.querier.team().gather(std::move(placed));

  // Each set takes the label that its items are surest of, all together.
  std::vector<std::map<Cluster, double>> support(placed.size());
  std::vector<std::vector<std::uint32_t>> enemies(placed.size());
  for (const auto& [item, label, error] : placed) {
    if (label != alone)
      support[bound.set_of(item)][label] -= std::log(std::clamp(error, 1e-15F, 0.9F));
  }
  for (const auto& [a, b, answer] : certain) {
    if (answer == Answer::yes) continue;
    enemies[bound.set_of(a)].push_back(bound.set_of(b));
    enemies[bound.set_of(b)].push_back(bound.set_of(a));
  }
  std::multimap<double, std::pair<std::uint32_t, Cluster>, std::greater<>> bids;
  for (std::uint32_t set = 0; set < support.size(); ++set) {
    for (const auto& [label, nats] : support[set]) bids.insert({nats, {set, label}});
  }
  std::vector<Cluster> chosen(placed.size(), alone);
  for (const auto& [nats, bid] : bids) {
    const auto [set, label] = bid;
    const auto is_there = [&, label = label](std::uint32_t enemy) {
      return chosen[enemy] == label;
    };
    if (chosen[set] == alone && std::ranges::none_of(enemies[set], is_there)) chosen[set] = label;
  }
  for (const auto& [item, label, error] : placed) {
    const std::uint32_t set = bound.set_of(item);
    if (chosen[set] == alone) chosen[set] = u32(labels++);
    // An item that was moved is as sure as those that it follows, or a toss-up if it had to leave.
    const auto followed = support[set].find(chosen[set]);
    if (label != chosen[set])
      outcome.place(item, chosen[set],
                    followed == support[set].end() ? 0.5 : std::exp(-followed->second));
  }
  return labels;
}

}  // namespace hearsay
