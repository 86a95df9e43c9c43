#include "refine/linkage.hpp"

#include <queue>

#include "support/union_find.hpp"

namespace hearsay {
namespace {

/// Of the poor rows that leave a group, this share would have gone to the rest of its cluster.
constexpr float list_share = 0.75F;
/// A merge gains true pairs as well as false ones, so it pays somewhat below even odds.
constexpr float merging_odds = 0.55F;
constexpr float surest_score = 0.999F;   // matchers are overconfident beyond this
constexpr int linking_passes = 2;        // of merging and moving; more change next to nothing
constexpr std::size_t batch_share = 64;  // a group takes in one group a step for this many items

class Merger {
 public:
  Merger(const RowGraph& graph, Labels& labels, std::uint64_t salt)
      : labels_(labels),
        salt_(salt),
        sides_(graph.sides(labels)),
        sets_(sides_.size()),
        links_(sides_.size()) {
    const std::vector<Group> groups = groups_of(labels, sides_.size());
    for (Cluster c = 0; c < groups.size(); ++c) {
      sums_.gather(graph, labels, groups[c]);
      store(c);
    }
  }

  void run() {
    for (Cluster c = 0; c < links_.size(); ++c) offer(c);
    while (!queue_.empty()) {
      const auto [odds, tie, c] = queue_.top();
      queue_.pop();
      if (sets_.find(c) != c) continue;
      refresh(c);
      // Its best partner may have changed since. A huge group takes several, or it would be slow.
      const std::size_t count = 1 + static_cast<std::size_t>(sides_[c].items) / batch_share;
      const std::vector<Offer> best = best_offers(c, count);
      if (!best.empty() && best[0].odds >= odds) merge(c, best);
      offer(c);
    }
    for (Cluster& label : labels_) label = sets_.find(label);
  }

 private:
  struct Link {
    Cluster other;
    Bond bond;
  };
  struct Offer {
    float odds;
    std::uint32_t tie;
    Cluster cluster;
    bool operator<(const Offer& other) const {
      return odds < other.odds || (odds == other.odds && tie < other.tie);
    }
  };

  void store(Cluster c) {
    links_[c].clear();
    links_[c].reserve(sums_.clusters().size());
    sides_[c].slack = 0;
    for (const Cluster other : sums_.clusters()) {
      if (other == c) continue;
      links_[c].push_back({other, sums_[other]});
      sides_[c].slack += sums_[other].slack();
    }
  }

  /// Adds up the links to groups that have merged.
  void refresh(Cluster c) {
    sums_.clear();
    for (const Link& link : links_[c]) sums_.add(sets_.find(link.other), link.bond);
    store(c);
  }

  [[nodiscard]] std::vector<Offer> best_offers(Cluster c, std::size_t count) const {
    std::vector<Offer> offers;
    for (const auto& [other, bond] : links_[c]) {
      const float odds = log_odds(bond, sides_[c], sides_[other]);
      if (odds > -merging_odds) offers.push_back({odds, u32(mix(salt_ + c + other)), other});
    }
    const auto end = offers.begin() + u32(std::min(count, offers.size()));
    std::partial_sort(offers.begin(), end, offers.end(),
                      [](const Offer& x, const Offer& y) { return y < x; });
    offers.erase(end, offers.end());
    return offers;
  }

  void offer(Cluster c) {
    for (const Offer& best : best_offers(c, 1)) queue_.push({best.odds, best.tie, c});
  }

  void merge(Cluster c, std::span<const Offer> others) {
    for (const Offer& offer : others) {
      const Cluster other = offer.cluster;
      const auto forbids = [&](const Link& link) {
        return link.bond.nats < -certain_nats / 2 && sets_.find(link.other) == c;
      };
      if (&offer != others.data() && std::ranges::any_of(links_[other], forbids)) continue;
      sets_.join(c, other);
      sides_[c].items += sides_[other].items;
      links_[c].insert(links_[c].end(), links_[other].begin(), links_[other].end());
      links_[other] = std::vector<Link>();
    }
    refresh(c);
  }

  Labels& labels_;
  std::uint64_t salt_;
  std::vector<Side> sides_;
  UnionFind sets_;
  std::vector<std::vector<Link>> links_;
  std::priority_queue<Offer> queue_;
  BondSums sums_;
};

/// Each item in turn goes where it is likeliest, which may be nowhere.
void move_items(const RowGraph& graph, Labels& labels, Random& random) {
  std::vector<Side> sides = graph.sides(labels);
  Group order = indices(graph.size());
  random.shuffle(order);
  BondSums sums;
  for (const Item item : order) {
    sums.gather(graph, labels, {&item, 1});
    const Cluster own = labels[item];
    Cluster best = own;
    float most = joining_odds(sums, own, true, sides[own]);
    if (most < -merging_odds) {
      best = sides[own].items > 1 ? u32(sides.size()) : own;
      most = -merging_odds;
    }
    for (const Cluster c : sums.clusters()) {
      const float odds = c == own ? most : joining_odds(sums, c, false, sides[c]);
      best = odds > most ? c : best;
      most = std::max(most, odds);
    }
    if (best == sides.size()) sides.push_back({0, sums[own].slack()});
    --sides[own].items;
    ++sides[labels[item] = best].items;
  }
}

}  // namespace

float log_odds(const Bond& bond, Side a, Side b) {
  if (bond.rows == 0) return -certain_nats;
  const float room = std::min(a.items * b.items, list_share * std::min(a.slack, b.slack));
  const float chance = std::clamp(bond.chances / std::max(bond.rows, room), 1e-7F, surest_score);
  return quick_log(chance / (1 - chance)) + bond.nats;
}

RowGraph::RowGraph(std::size_t size, std::span<const AnsweredPair> pairs,
                   std::span<const Bond> bonds)
    : pairs_(pairs),
      bonds_(bonds),
      rows_(group_by_ends<std::uint32_t>(size, pairs,
                                         [](std::size_t row, Item) { return u32(row); })) {}

std::vector<Side> RowGraph::sides(const Labels& labels) const {
  std::vector<Side> sides(std::ranges::max(labels) + std::size_t{1}, {0, 0});
  for (const Cluster label : labels) ++sides[label].items;
  for (std::size_t row = 0; row < pairs_.size(); ++row) {
    const Cluster a = labels[pairs_[row].a];
    const Cluster b = labels[pairs_[row].b];
    if (a == b) continue;
    sides[a].slack += bonds_[row].slack();
    sides[b].slack += bonds_[row].slack();
  }
  return sides;
}

void BondSums::clear() {
  for (const Cluster c : clusters_) sums_[c] = {};
  clusters_.clear();
  slack_ = 0;
}

void BondSums::add(Cluster cluster, const Bond& bond) {
  if (cluster >= sums_.size()) sums_.resize(2 * cluster + 1);
  if (sums_[cluster].rows == 0) clusters_.push_back(cluster);
  sums_[cluster] += bond;
  slack_ += bond.slack();
}

void BondSums::gather(const RowGraph& graph, const Labels& labels, std::span<const Item> items) {
  clear();
  for (const Item item : items) {
    for (const std::uint32_t row : graph.rows_of(item))
      add(labels[graph.other(row, item)], graph.bond(row));
  }
}

float joining_odds(const BondSums& sums, Cluster cluster, bool is_own, Side side) {
  const Side item{1, sums.slack()};
  if (is_own) side = {side.items - 1, side.slack + sums[cluster].slack()};
  return log_odds(sums[cluster], item, side);
}

Labels link(const RowGraph& graph, Random& random) {
  Labels labels = indices(graph.size());
  for (int pass = 0; pass < linking_passes; ++pass) {
    if (pass > 0) move_items(graph, labels, random);
    compact(labels);
    Merger(graph, labels, random.next()).run();
    compact(labels);
  }
  return labels;
}

}  // namespace hearsay
