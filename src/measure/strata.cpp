// A large cluster may lie in fragments of which most share no hint. But a chain of hints leads from
// one to the next, so pairs of clusters are ranked by their best chain.
#include "measure/strata.hpp"

#include <map>
#include <queue>

#include "hints/lists.hpp"

namespace hearsay::measure {
namespace {

constexpr std::size_t most_searched = 50'000;  // clusters, which give a stratum's size to a percent
constexpr std::size_t most_followed = 100;     // clusters from which one search goes on
constexpr float weakest_chain = 1e-3F;         // beyond it, chains lead everywhere
constexpr std::size_t clusters_per_task = 64;

std::size_t stratum_of(float chance) {
  std::size_t stratum = joined + 1;
  while (stratum + 1 < unreached && logit(chance) < usual_log_odds(stratum) - 1) ++stratum;
  return stratum;
}

}  // namespace

Strata::Strata(std::span<const Cluster> labels, const Hints* hints, std::uint64_t seed)
    : labels_(labels), hints_(hints) {
  const std::size_t clusters = bound_of(labels);
  members_ = group_by<Item>(clusters, labels.size(), light_chunk,
                            [&](std::size_t item, auto put) { put(labels[item], u32(item)); });
  for (Cluster c = 0; c < clusters; ++c) add(joined, c, c, pairs_of(real(members_[c].size())), 1);
  if (hints != nullptr) {
    link(*hints);
    const std::size_t searched = std::min(clusters, most_searched);
    const Permutation order(clusters, seed);
    std::vector<std::vector<Link>> reached(searched);
    parallel_chunks(searched, clusters_per_task, [&](std::size_t begin, std::size_t end) {
      for (std::size_t i = begin; i < end; ++i) reached[i] = reach(order[i]);
    });
    for (std::size_t i = 0; i < searched; ++i) {
      for (const auto [other, chance] : reached[i])
        add(stratum_of(chance), order[i], other,
            real(members_[order[i]].size()) * real(members_[other].size()),
            real(clusters) / real(searched));
    }
  }
  pairs_[unreached] = std::max(
      0.0, pairs_of(real(labels.size())) - std::accumulate(pairs_.begin(), pairs_.end(), 0.0));
}

void Strata::add(std::size_t stratum, Cluster a, Cluster b, double pairs, double weight) {
  if (pairs == 0) return;
  std::vector<Block>& blocks = blocks_[stratum];
  blocks.push_back({a, b, pairs + (blocks.empty() ? 0 : blocks.back().end)});
  pairs_[stratum] += weight * pairs;
}

void Strata::link(const Hints& hints) {
  constexpr float unscored_chance = 0.1F;  // of a pair that is only known to be listed
  links_ = lists_of<Link>(members_.begin.size() - 1, [&](Cluster own, std::vector<Link>& links) {
    std::map<Cluster, std::pair<float, std::size_t>> sums;  // of the chances, and of the hints
    for (const Item item : members_[own]) {
      for (const Hint& hint : hints.of(hints.order().inner(item))) {
        auto& [chances, count] = sums[labels_[hints.order().outer(hint.other)]];
        chances += hints.scored() ? static_cast<float>(logistic(hint.log_odds())) : unscored_chance;
        ++count;
      }
    }
    sums.erase(own);
    // One stray hint must not make two large clusters look like one.
    for (const auto& [other, sum] : sums) {
      const std::size_t smaller = std::min(members_[own].size(), members_[other].size());
      links.push_back({other, sum.first / static_cast<float>(std::max(sum.second, smaller))});
    }
  });
}

bool Strata::comes_first(Cluster a, Cluster b) const {
  return std::pair(members_[a].size(), a) < std::pair(members_[b].size(), b);
}

std::vector<Strata::Link> Strata::reach(Cluster from) const {
  std::map<Cluster, float> best{{from, 1}};
  std::priority_queue<std::pair<float, Cluster>> open;
  open.emplace(1, from);
  for (std::size_t followed = 0; followed < most_followed && !open.empty();) {
    const auto [chance, at] = open.top();
    open.pop();
    if (chance < best[at]) continue;
    ++followed;
    for (const Link link : links_[at]) {
      const float further = chance * link.chance;
      if ((further < weakest_chain && at != from) || further <= best[link.other]) continue;
      best[link.other] = further;
      if (further >= weakest_chain) open.emplace(further, link.other);
    }
  }
  std::vector<Link> reached;
  for (const auto& [other, chance] : best) {
    if (comes_first(from, other)) reached.push_back({other, chance});
  }
  return reached;
}

std::optional<Pair> Strata::draw(std::size_t stratum, Random& random) const {
  constexpr int most_draws = 1000;
  const std::vector<Block>& blocks = blocks_[stratum];
  if (stratum != unreached && !blocks.empty()) {
    const Block& block =
        *std::ranges::lower_bound(blocks, random.uniform() * blocks.back().end, {}, &Block::end);
    const std::span<const Item> own = members_[block.a];
    const std::span<const Item> others = members_[block.b];
    const std::size_t first = random.below(own.size());
    return Pair{own[first], stratum == joined
                                ? own[(first + 1 + random.below(own.size() - 1)) % own.size()]
                                : others[random.below(others.size())]};
  }
  for (int draw = 0; stratum == unreached && draw < most_draws; ++draw) {
    Pair pair{random.below(labels_.size()), random.below(labels_.size())};
    if (labels_[pair.a] == labels_[pair.b]) continue;
    if (!comes_first(labels_[pair.a], labels_[pair.b])) std::swap(pair.a, pair.b);
    if (hints_ == nullptr ||
        std::ranges::count(reach(labels_[pair.a]), labels_[pair.b], &Link::other) == 0)
      return pair;
  }
  return std::nullopt;
}

}  // namespace hearsay::measure
