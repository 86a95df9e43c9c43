#include "refine/beliefs.hpp"

#include "support/numbers.hpp"

namespace hearsay {
namespace {

constexpr int settling_sweeps = 40;      // of belief propagation; it has settled by then
constexpr double matching_chance = 0.3;  // as with merges, somewhat below even odds pays
constexpr double unseen_odds = 0.1;  // that a cluster with a full list is a part of a larger one
constexpr double most_nats = 40;     // keeps the odds within a double's digits

double odds_of(double nats) { return std::exp(std::clamp(nats, -most_nats, most_nats)); }

void offer(Beliefs::Decision& closest, const Beliefs::Decision& other) {
  const auto stake = [](const Beliefs::Decision& decision) {
    return quick_log(decision.pairs) / 2 - decision.margin;
  };
  if (stake(other) > stake(closest)) closest = other;
}

/// Whether each item belongs where it is.
void weigh_items(const RowGraph& graph, const std::vector<Side>& sides, Beliefs& beliefs) {
  const Labels& labels = beliefs.labels;
  BondSums sums;
  for (Item item = 0; item < graph.size(); ++item) {
    sums.gather(graph, labels, {&item, 1});
    const Cluster own = labels[item];
    const bool has_company = sides[own].items > 1;
    const float here = has_company ? joining_odds(sums, own, true, sides[own]) : 0;
    float rival = has_company ? 0 : -certain_nats;
    double elsewhere = has_company ? odds_of(-here) : 0;
    for (const Cluster c : sums.clusters()) {
      if (c == own) continue;
      const float there = joining_odds(sums, c, false, sides[c]);
      rival = std::max(rival, there);
      elsewhere += odds_of(there - here);
    }
    beliefs.errors[item] = static_cast<float>(elsewhere / (1 + elsewhere));
    for (const std::uint32_t row : graph.rows_of(item)) {
      const Cluster c = labels[graph.other(row, item)];
      const float margin = here - (c == own ? rival : joining_odds(sums, c, false, sides[c]));
      if (c == own) beliefs.log_odds[row] = std::min(beliefs.log_odds[row], here);
      offer(beliefs.decisions[row], {std::uint64_t{item} << 32 | c, std::abs(margin),
                                     std::max(1.0F, sides[c].items - (c == own ? 1 : 0))});
    }
  }
}

/// Whether each cluster is only a part of a larger one.
void weigh_clusters(const RowGraph& graph, const std::vector<Side>& sides, Beliefs& beliefs) {
  const Labels& labels = beliefs.labels;
  const std::vector<Group> groups = groups_of(labels, sides.size());
  BondSums sums;
  for (Cluster c = 0; c < groups.size(); ++c) {
    sums.gather(graph, labels, groups[c]);
    // If its items' rows nearly all stay inside, the list had no room to show the rest of a
    // cluster.
    double absorbed = unseen_odds * quick_exp(-sides[c].slack / sides[c].items);
    for (const Cluster other : sums.clusters()) {
      if (other != c && groups[c].size() > 1 && sides[other].items >= sides[c].items)
        absorbed += odds_of(log_odds(sums[other], sides[c], sides[other]));
    }
    for (const Item item : groups[c]) {
      float& error = beliefs.errors[item];
      error += (1 - error) * static_cast<float>(absorbed / (1 + absorbed));
      for (const std::uint32_t row : graph.rows_of(item)) {
        const Cluster other = labels[graph.other(row, item)];
        if (other <= c) continue;
        const float odds = beliefs.log_odds[row] = log_odds(sums[other], sides[c], sides[other]);
        offer(beliefs.decisions[row], {~(std::uint64_t{c} << 32 | other), std::abs(odds),
                                       sides[c].items * sides[other].items});
      }
    }
  }
}

}  // namespace

Beliefs weigh_links(const RowGraph& graph, Labels labels) {
  const std::size_t rows = graph.pairs().size();
  Beliefs beliefs{std::move(labels), std::vector<float>(rows, certain_nats),
                  std::vector<float>(graph.size()),
                  std::vector<Beliefs::Decision>(rows, {0, certain_nats})};
  const std::vector<Side> sides = graph.sides(beliefs.labels);
  weigh_items(graph, sides, beliefs);
  weigh_clusters(graph, sides, beliefs);
  return beliefs;
}

Beliefs match(const RowGraph& graph, double bonus) {
  const std::span<const AnsweredPair> pairs = graph.pairs();
  std::vector<double> odds(pairs.size());
  for (std::size_t row = 0; row < pairs.size(); ++row)
    odds[row] = odds_of(log_odds(graph.bond(row), {}, {}) + bonus);
  // free[row][end]: the chance that this end would have no partner, without the row.
  std::vector<std::array<double, 2>> free(pairs.size(), {1, 1});
  std::vector<double> before;
  for (int sweep = 0; sweep < settling_sweeps; ++sweep) {
    for (Item item = 0; item < graph.size(); ++item) {
      const auto rows = graph.rows_of(item);
      const auto pull = [&](std::uint32_t row) {
        return odds[row] * free[row][pairs[row].a == item ? 1 : 0];
      };
      before.assign(1, 1);  // sums from both ends, since a difference would lose the small terms
      for (const std::uint32_t row : rows) before.push_back(before.back() + pull(row));
      double after = 0;
      for (std::size_t i = rows.size(); i-- > 0; after += pull(rows[i]))
        free[rows[i]][pairs[rows[i]].a == item ? 0 : 1] = 1 / (before[i] + after);
    }
  }

  Beliefs beliefs{indices(graph.size()), {}, std::vector<float>(graph.size()), {}};
  for (std::size_t row = 0; row < pairs.size(); ++row) {
    const auto nats = static_cast<float>(std::log(odds[row] * free[row][0] * free[row][1]));
    beliefs.log_odds.push_back(nats);
    beliefs.decisions.push_back({row, std::abs(nats)});
  }
  Group order = indices(pairs.size());
  std::ranges::stable_sort(order, std::greater(),
                           [&](std::uint32_t row) { return beliefs.log_odds[row]; });
  std::vector<bool> matched(graph.size());
  for (const std::uint32_t row : order) {
    const auto [a, b, answer] = pairs[row];
    const double chance = logistic(beliefs.log_odds[row]);
    const bool joins = !matched[a] && !matched[b] && chance > matching_chance;
    if (joins) beliefs.labels[b] = a;
    for (const Item item : {a, b}) {
      if (!matched[item])
        beliefs.errors[item] =
            static_cast<float>(joins ? 1 - chance : std::min(1.0, beliefs.errors[item] + chance));
      matched[item] = matched[item] || joins;
    }
  }
  compact(beliefs.labels);
  return beliefs;
}

}  // namespace hearsay
