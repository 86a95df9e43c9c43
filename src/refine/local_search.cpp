#include "refine/local_search.hpp"

#include <utility>

#include "graph/bit_graph.hpp"
#include "refine/mover.hpp"

namespace hearsay::refine {
namespace {

/// Whether contracting a graph to so many nodes would take off less than a twentieth.
bool is_hardly_smaller(std::size_t nodes, const WeightedGraph& graph) {
  return nodes * 20 > graph.size() * 19;
}

/// Within each cluster, lone nodes join the part that they are most strongly tied to.
Labels knit_parts(const WeightedGraph& graph, const SizeTerm& term, const Labels& labels,
                  Random& random) {
  // Clusters do not affect each other here, so they are dealt out among a fixed set of tasks.
  std::vector<std::vector<std::uint32_t>> tasks(
      std::min<std::size_t>(256, graph.links / light_chunk + 1));
  for (const std::uint32_t v : visiting_order(graph.size(), random))
    tasks[labels[v] % u32(tasks.size())].push_back(v);
  Labels parts = indices(graph.size());
  std::vector<std::uint32_t> mass(graph.size());
  for (std::size_t v = 0; v < graph.size(); ++v) mass[v] = graph.mass(v);
  PerThread<Ties> scratch;
  parallel_for(tasks.size(), [&](std::size_t t) {
    Accumulator& sums = scratch.local().sums;
    Column<Edge>& inside = scratch.local().chosen;
    for (std::size_t i = 0; i < tasks[t].size(); ++i) {
      const std::uint32_t v = tasks[t][i];
      graph.prefetch(std::span(tasks[t]).subspan(i), labels);
      if (mass[v] != graph.mass(v)) continue;
      inside.resize(std::max(inside.size(), graph.edges_of(v).size()));
      const Cluster own = labels[v];
      std::size_t count = 0;
      for (const Edge edge : graph.edges_of(v)) {
        inside[count] = edge;
        count += labels[edge.target] == own ? 1U : 0U;
      }
      sums.reset(count);
      for (const auto [w, weight] : std::span(inside).first(count)) sums.add(parts[w], weight);
      Weight most = 0;
      for (const Cluster part : sums.touched()) {
        const Weight tie = sums[part] + term.per_pair * mass[part] * mass[v];
        if (tie <= most) continue;
        most = tie;
        parts[v] = part;
      }
      if (parts[v] != v) mass[parts[v]] += std::exchange(mass[v], 0);
    }
  });
  return parts;
}

}  // namespace

Weight value_of(const Utility& utility, const Labels& labels) {
  const WeightedGraph& graph = utility.graph;
  Weight twice = parallel_sum(graph.size(), longest_wave, [&](std::size_t begin, std::size_t end) {
    Weight sum = 0;
    for (std::size_t v = begin; v < end; ++v) {
      for (const auto [w, weight] : graph.edges_of(v))
        sum += weight & -Weight{labels[w] == labels[v]};
    }
    return sum;
  });
  for (const std::uint32_t size : graph.masses_by(labels)) twice += 2 * utility.sizes(size);
  return twice / 2;
}

void improve(const Utility& utility, Labels& labels, Random& random, bool wander) {
  std::array<WeightedGraph, 2> coarse;
  improve(utility, labels, random, wander, coarse);
}

void improve(const Utility& utility, Labels& labels, Random& random, bool wander,
             std::array<WeightedGraph, 2>& coarse) {
  const WeightedGraph* graph = &utility.graph;
  Labels node_of = indices(labels.size());
  Labels current = labels;
  std::vector<std::uint8_t> carried(labels.size());  // whether a node has moved along with others
  bool merged = false;
  while (true) {
    Mover mover(*graph, utility.sizes, current);
    mover.run(random, wander);
    if (graph != &utility.graph)
      parallel_each(labels.size(), [&](std::size_t v) {
        if (mover.has_moved(node_of[v])) carried[v] = 1;
      });
    const std::size_t clusters = compact(current);
    // In a large graph, a level that would hardly be smaller is left to the next cycle.
    const std::size_t few = graph->links < parallel_links ? 0 : graph->size() / 100;
    if (clusters + few >= graph->size()) break;
    Labels parts = knit_parts(*graph, utility.sizes, current, random);
    std::size_t count = compact(parts);
    if (is_hardly_smaller(count, *graph)) {  // the parts have stopped growing: move whole clusters
      if (std::exchange(merged, true) && is_hardly_smaller(clusters, *graph)) break;
      parts = current;
      count = clusters;
    }
    Labels next(count);
    for (std::size_t v = 0; v < parts.size(); ++v) next[parts[v]] = current[v];
    parallel_each(node_of.size(), [&](std::size_t v) { node_of[v] = parts[node_of[v]]; });
    WeightedGraph& spare = coarse[graph == coarse.data() ? 1 : 0];
    contract(*graph, parts, count, spare);
    graph = &spare;
    current = std::move(next);
  }
  for (std::size_t v = 0; v < labels.size(); ++v) labels[v] = current[node_of[v]];
  Mover mover(utility.graph, utility.sizes, labels);
  // Looking at all is quicker than finding the neighbours of many.
  if (16 * u32(std::ranges::count(carried, 1)) < carried.size() &&
      utility.graph.links >= parallel_links)
    mover.wake_only_around(carried);
  mover.run(random, false);
}

void anneal(const Utility& utility, Labels& labels, Random& random, double heat, int sweeps,
            std::optional<std::size_t> k) {
  Partition partition(utility.graph, utility.sizes, labels);
  Accumulator sums;
  for (int sweep = sweeps; sweep > 0; --sweep) {
    constexpr double last_heat = 0.3, cooling = 0.7;  // shares; colder sweeps only repeat improve()
    const double temperature = heat * (last_heat + cooling * sweep / sweeps);
    for (std::size_t v = 0; v < labels.size(); ++v) {
      if (k && partition.is_alone(v)) continue;
      sums.gather(utility.graph, v, labels);
      const std::size_t option = random.below(sums.touched().size() + 1);
      const Cluster to = option < sums.touched().size() ? sums.touched()[option]
                         : k                            ? random.below(*k)
                                                        : fresh;
      if (to == labels[v] || (to == fresh && partition.is_alone(v))) continue;
      const double gain = real(partition.earns(v, to, sums) - partition.earns(v, labels[v], sums));
      if (gain >= 0 || random.uniform() < std::exp(gain / temperature)) partition.move(v, to);
    }
  }
}

void descend(const Utility& utility, Labels& labels, std::size_t k) {
  constexpr int most_passes = 8;  // later ones only shift the bounds along paths, a node at a time
  Partition partition(utility.graph, utility.sizes, labels);
  Accumulator sums;
  bool moved = true;
  for (int pass = 0; pass < most_passes && std::exchange(moved, false); ++pass) {
    for (std::size_t v = 0; v < labels.size(); ++v) {
      if (labels[v] < k && partition.is_alone(v)) continue;
      sums.gather(utility.graph, v, labels);
      // One that it has no link to, which is the best if all links are against it.
      Cluster best = u32(k - 1);
      while (best > 0 && sums[best] != 0) --best;
      const auto consider = [&](Cluster c, Weight lead) {
        if (c < k && partition.earns(v, c, sums) >= partition.earns(v, best, sums) + lead) best = c;
      };
      for (const Cluster c : sums.touched()) consider(c, 1);
      consider(labels[v], 0);
      if (best == labels[v]) continue;
      partition.move(v, best);
      moved = true;
    }
  }
}

void limit_clusters(const Utility& utility, Labels& labels, std::size_t k) {
  const std::size_t count = compact(labels);
  if (count <= k) return;
  const std::vector<std::uint32_t> sizes = sizes_of(labels, count);
  Labels order = indices(count);
  std::ranges::stable_sort(order, std::greater(), [&](Cluster c) { return sizes[c]; });
  labels = pick(positions_in(order, count), labels);
  // Whole clusters go first, since a single node would leave its own for none.
  Utility coarse{{}, utility.sizes};
  contract(utility.graph, labels, count, coarse.graph);
  Labels homes = indices(count);
  descend(coarse, homes, k);
  labels = pick(homes, labels);
  descend(utility, labels, k);
}

}  // namespace hearsay::refine
