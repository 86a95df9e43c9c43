#include "refine/blocks.hpp"

#include "refine/families.hpp"
#include "refine/likelihood.hpp"
#include "support/numbers.hpp"

namespace hearsay::refine {
namespace {

constexpr std::size_t least_network = 24;       // items; fewer cannot prove blocks
constexpr std::size_t most_edges = 50'000'000;  // whose weights fit in 32 bits
constexpr double resolution_steps = 16;         // in one unit of it
constexpr int refits = 4;
/// Within blocks there must be this many times the edges between them, for the same degrees. A
/// true cluster's near neighbours also hang together, but less.
constexpr double least_density_ratio = 3;

/// The edges that a partition has, over those that the degrees alone would give.
struct Affinity {
  double within = 1, between = 1;
  double nats = 0;  ///< of the edges, less those of naming each item's block
};

Affinity affinity_of(const WeightedGraph& graph, std::span<const AnsweredPair> edges,
                     const Labels& labels) {
  const double all = real(edges.size());
  const double inside = real(std::ranges::count_if(
      edges, [&](const AnsweredPair& edge) { return labels[edge.a] == labels[edge.b]; }));
  double by_chance = 0;
  for (const std::uint32_t degrees : graph.masses_by(labels))
    by_chance += std::pow(degrees / (2 * all), 2);
  if (by_chance >= 1) return {};
  const double share = Tally{inside, all}.rate();
  Affinity found{share / by_chance, (1 - share) / (1 - by_chance),
                 all * divergence(inside / all, by_chance)};
  const double n = real(labels.size());
  for (const std::uint32_t size : sizes_of(labels, labels.size()))
    found.nats += size > 0 ? size * std::log(size / n) - std::log(n) / 2 : 0;
  return found;
}

/// The chance that each item is in another block, given the others'.
std::vector<float> doubts_of(const WeightedGraph& graph, const Labels& labels,
                             const Affinity& affinity) {
  const std::vector<std::uint32_t> degrees = graph.masses_by(labels);
  std::vector<float> doubts(labels.size());
  Accumulator edges;
  for (std::size_t v = 0; v < labels.size(); ++v) {
    edges.reset(graph.mass(v));
    for (const Edge edge : graph.edges_of(v)) edges.add(labels[edge.target], 1);
    const auto nats = [&](Cluster c) {
      const double others = degrees[c] - (c == labels[v] ? graph.mass(v) : 0);
      return real(edges[c]) * std::log(affinity.within / affinity.between) -
             (affinity.within - affinity.between) * graph.mass(v) * others / real(graph.links);
    };
    double odds = 0;
    for (const Cluster c : edges.touched())
      odds += c == labels[v] ? 0 : std::exp(nats(c) - nats(labels[v]));
    doubts[v] = static_cast<float>(1 - 1 / (1 + odds));
  }
  return doubts;
}

/// Modularity, at the resolution that the last partition implies (Newman, 2016).
std::optional<Refined> blocks_of(std::size_t size, std::span<const AnsweredPair> edges,
                                 std::uint64_t seed) {
  const auto weight = static_cast<Weight>(resolution_steps * 2 * real(edges.size()));
  Utility modularity{PairGraph(size, edges).weighted({0, weight, 0}), {}};
  for (WeightedGraph::Node& node : modularity.graph.nodes) node.mass = std::max(1U, node.degree);
  Random random(seed, Purpose::refine);
  Labels labels = indices(size);
  Affinity affinity;
  double resolution = 1;
  for (int refit = 0; refit < refits; ++refit) {
    modularity.sizes.per_pair = -std::llround(resolution * resolution_steps);
    improve(modularity, labels, random);
    affinity = affinity_of(modularity.graph, edges, labels);
    if (affinity.within <= affinity.between) return std::nullopt;
    resolution =
        (affinity.within - affinity.between) / std::log(affinity.within / affinity.between);
  }
  if (affinity.nats <= 0 || affinity.within < least_density_ratio * affinity.between)
    return std::nullopt;
  compact(labels);
  return Refined{labels, doubts_of(modularity.graph, labels, affinity)};
}

}  // namespace

void part_blocks(const Run& run, Found& found) {
  Labels labels(run.outcome.cluster.begin(), run.outcome.cluster.end());
  for (Cluster& label : labels) label = std::min(label, u32(found.labels));
  const std::vector<Group> groups = groups_of(labels, found.labels + 1);
  const auto inside = answers_within(groups, labels, run.context.table);
  for (std::size_t c = 0; c + 1 < groups.size(); ++c) {
    if (groups[c].size() < least_network || inside[c].size() > most_edges) continue;
    const std::optional<Refined> blocks = blocks_of(groups[c].size(), inside[c], run.options.seed);
    if (!blocks) continue;
    for (std::size_t i = 0; i < groups[c].size(); ++i)
      run.outcome.place(groups[c][i], u32(found.labels + blocks->labels[i]), blocks->errors[i]);
    found.labels += bound_of(blocks->labels);
    run.outcome.why = "the table lists only edges, and they form dense blocks";
  }
}

}  // namespace hearsay::refine
