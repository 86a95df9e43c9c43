#include "refine/local_search.hpp"

#include <limits>
#include <utility>

#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay {
namespace {

constexpr Cluster fresh = std::numeric_limits<Cluster>::max();  // a cluster of the node's own
constexpr std::size_t wave = 8192;  // nodes that choose side by side before any of them moves
constexpr std::size_t chunk = 256;

/// A labelling with its cluster sizes.
class Partition {
 public:
  Partition(const WeightedGraph& graph, const SizeTerm& term, Labels& labels)
      : graph_(graph), term_(term), labels_(labels), sizes_(graph.size()) {
    for (std::size_t v = 0; v < graph.size(); ++v) sizes_[labels[v]] += graph.mass[v];
    for (Cluster c = 0; c < graph.size(); ++c) {
      if (sizes_[c] == 0) unused_.push_back(c);
    }
  }

  /// What node v earns in a cluster, given the sums of its links.
  [[nodiscard]] Weight earns(std::size_t v, Cluster c, const Accumulator& sums) const {
    const std::size_t mass = graph_.mass[v];
    if (c == fresh) return term_(mass);
    return sums[c] + term_.joining(sizes_[c] - (c == labels_[v] ? mass : 0), mass);
  }

  /// The best cluster for v. A non-zero `salt` breaks ties at random, and otherwise v stays.
  [[nodiscard]] Cluster choice(std::size_t v, Accumulator& sums, std::uint64_t salt) const {
    sums.gather(graph_, v, labels_);
    Cluster best = labels_[v];
    Weight most = earns(v, best, sums);
    // Most neighbours are ruled out by their links alone, without a look at their cluster's size.
    const Weight hopeless =
        graph_.mass[v] == 1 ? most - term_.most_for_joining : std::numeric_limits<Weight>::min();
    const auto consider = [&](Cluster c) {
      const Weight value = earns(v, c, sums);
      if (value > most ||
          (value == most && salt != 0 && mix(salt + v * 31 + c) > mix(salt + v * 31 + best))) {
        most = value;
        best = c;
      }
    };
    for (const Cluster c : sums.touched()) {
      if (sums[c] >= hopeless) consider(c);
    }
    if (!is_alone(v)) consider(fresh);
    return best;
  }

  [[nodiscard]] bool is_alone(std::size_t v) const { return sizes_[labels_[v]] == graph_.mass[v]; }
  [[nodiscard]] std::size_t size_of(Cluster c) const { return sizes_[c]; }

  void move(std::size_t v, Cluster to) {
    sizes_[labels_[v]] -= graph_.mass[v];
    if (sizes_[labels_[v]] == 0) unused_.push_back(labels_[v]);
    if (to == fresh) {
      to = unused_.back();
      unused_.pop_back();
    }
    sizes_[labels_[v] = to] += graph_.mass[v];
  }

 private:
  const WeightedGraph& graph_;
  const SizeTerm& term_;
  Labels& labels_;
  std::vector<std::uint32_t> sizes_;
  std::vector<Cluster> unused_;
};

/// A random order that keeps short runs of nodes together, so that their links are read in
/// sequence.
std::vector<std::uint32_t> visiting_order(std::size_t size, Random& random) {
  const std::size_t run = size > 4 * wave ? 16 : 1;
  std::vector<std::uint32_t> runs = indices((size + run - 1) / run);
  random.shuffle(runs);
  std::vector<std::uint32_t> order;
  order.reserve(size);
  for (const std::size_t r : runs) {
    for (std::size_t v = r * run; v < std::min(size, (r + 1) * run); ++v) order.push_back(u32(v));
  }
  return order;
}

/// Nodes choose in parallel against a frozen state and then move in a fixed order. A node whose
/// neighbours or clusters have changed meanwhile chooses again, so every move is a true gain.
void move_nodes(const WeightedGraph& graph, const SizeTerm& term, Labels& labels, Random& random,
                bool wander) {
  Partition partition(graph, term, labels);
  PerThread<Accumulator> scratch;
  std::vector<std::uint32_t> queue = visiting_order(graph.size(), random);
  std::vector<std::uint32_t> later;
  enum State : std::uint8_t { idle, waiting, disturbed };
  std::vector<State> state(graph.size(), waiting);
  std::vector<std::uint32_t> changed_in(graph.size());  // per cluster: the last wave to change it
  std::uint32_t now = 0;
  std::vector<Cluster> choices(wave);
  for (std::uint64_t salt = wander ? random.next() | 1 : 0; !queue.empty(); salt = 0) {
    for (std::size_t first = 0; first < queue.size(); first += wave) {
      const auto nodes = std::span(queue).subspan(first, std::min(wave, queue.size() - first));
      const bool side_by_side = graph.size() > 4 * wave;
      ++now;
      for (const std::uint32_t v : nodes) state[v] = side_by_side ? waiting : disturbed;
      parallel_chunks(side_by_side ? nodes.size() : 0, chunk,
                      [&](std::size_t begin, std::size_t end) {
                        Accumulator& sums = scratch.local();
                        for (std::size_t i = begin; i < end; ++i) {
                          graph.prefetch(nodes.subspan(i), labels);
                          choices[i] = partition.choice(nodes[i], sums, salt);
                        }
                      });
      Accumulator& sums = scratch.local();
      for (std::size_t i = 0; i < nodes.size(); ++i) {
        const std::uint32_t v = nodes[i];
        Cluster to = choices[i];
        const bool stale =
            state[v] == disturbed || (to != labels[v] && (changed_in[labels[v]] == now ||
                                                          (to != fresh && changed_in[to] == now)));
        if (stale) to = partition.choice(v, sums, salt);
        state[v] = idle;
        if (to == labels[v]) continue;
        changed_in[labels[v]] = now;
        partition.move(v, to);
        changed_in[labels[v]] = now;
        for (std::size_t e = graph.offsets[v]; e < graph.offsets[v + 1]; ++e) {
          const std::uint32_t w = graph.targets[e];
          if (std::exchange(state[w], disturbed) == idle) later.push_back(w);
        }
      }
    }
    queue.swap(later);
    later.clear();
    if (graph.size() > 4 * wave) std::ranges::sort(queue);
  }
}

/// Within each cluster, lone nodes join the part that they are most strongly tied to.
Labels knit_parts(const WeightedGraph& graph, const SizeTerm& term, const Labels& labels,
                  Random& random) {
  // Clusters do not affect each other here, so they are dealt out among a fixed set of tasks.
  std::vector<std::vector<std::uint32_t>> tasks(graph.size() / wave + 1);
  for (const std::uint32_t v : visiting_order(graph.size(), random)) {
    tasks[labels[v] * tasks.size() / graph.size()].push_back(v);
  }
  Labels parts = indices(graph.size());
  std::vector<std::uint32_t> mass = graph.mass;
  PerThread<Accumulator> scratch;
  parallel_for(tasks.size(), [&](std::size_t t) {
    Accumulator& sums = scratch.local();
    for (std::size_t i = 0; i < tasks[t].size(); ++i) {
      const std::uint32_t v = tasks[t][i];
      graph.prefetch(std::span(tasks[t]).subspan(i), labels);
      if (mass[v] != graph.mass[v]) continue;
      sums.reset(graph.degree(v));
      for (std::size_t e = graph.offsets[v]; e < graph.offsets[v + 1]; ++e) {
        const std::uint32_t w = graph.targets[e];
        if (labels[w] == labels[v]) sums.add(parts[w], graph.weights[e]);
      }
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
  std::vector<std::uint32_t> sizes(graph.size());
  Weight twice = 0;
  for (std::size_t v = 0; v < graph.size(); ++v) {
    sizes[labels[v]] += graph.mass[v];
    for (std::size_t e = graph.offsets[v]; e < graph.offsets[v + 1]; ++e) {
      twice += labels[graph.targets[e]] == labels[v] ? graph.weights[e] : 0;
    }
  }
  for (const std::uint32_t size : sizes) twice += 2 * utility.sizes(size);
  return twice / 2;
}

void improve(const Utility& utility, Labels& labels, Random& random, bool wander) {
  const WeightedGraph* graph = &utility.graph;
  WeightedGraph coarse;
  Labels node_of = indices(labels.size());
  Labels current = labels;
  bool merged = false;
  while (true) {
    move_nodes(*graph, utility.sizes, current, random, wander);
    const std::size_t clusters = compact(current);
    if (clusters == graph->size()) break;
    Labels parts = knit_parts(*graph, utility.sizes, current, random);
    std::size_t count = compact(parts);
    if (count * 20 > graph->size() * 19) {  // the parts have stopped growing: move whole clusters
      if (std::exchange(merged, true) && clusters * 20 > graph->size() * 19) break;
      parts = current;
      count = clusters;
    }
    Labels next(count);
    for (std::size_t v = 0; v < parts.size(); ++v) next[parts[v]] = current[v];
    for (Cluster& node : node_of) node = parts[node];
    coarse = contract(*graph, parts, count);
    graph = &coarse;
    current = std::move(next);
  }
  for (std::size_t v = 0; v < labels.size(); ++v) labels[v] = current[node_of[v]];
  move_nodes(utility.graph, utility.sizes, labels, random, false);
}

void anneal(const Utility& utility, Labels& labels, Random& random, double heat, int sweeps) {
  Partition partition(utility.graph, utility.sizes, labels);
  Accumulator sums;
  for (int sweep = sweeps; sweep > 0; --sweep) {
    const double temperature = heat * (0.3 + 0.7 * sweep / sweeps);
    for (std::size_t v = 0; v < labels.size(); ++v) {
      sums.gather(utility.graph, v, labels);
      const std::size_t option = random.below(sums.touched().size() + 1);
      const Cluster to = option < sums.touched().size() ? sums.touched()[option] : fresh;
      if (to == labels[v] || (to == fresh && partition.is_alone(v))) continue;
      const double gain = real(partition.earns(v, to, sums) - partition.earns(v, labels[v], sums));
      if (gain >= 0 || random.uniform() < std::exp(gain / temperature)) partition.move(v, to);
    }
  }
}

void limit_clusters(const Utility& utility, Labels& labels, std::size_t k) {
  if (compact(labels) <= k) return;
  Partition partition(utility.graph, utility.sizes, labels);
  Labels order = indices(labels.size());
  std::ranges::stable_sort(order, std::greater(), [&](Cluster c) { return partition.size_of(c); });
  std::vector<bool> kept(labels.size());
  for (const Cluster c : std::span(order).first(k)) kept[c] = true;
  Accumulator sums;
  for (bool moved = true; moved;) {
    moved = false;
    for (std::size_t v = 0; v < labels.size(); ++v) {
      if (kept[labels[v]] && partition.is_alone(v)) continue;
      sums.gather(utility.graph, v, labels);
      Cluster best = kept[labels[v]] ? labels[v] : order[k - 1];
      for (const Cluster c : sums.touched()) {
        if (kept[c] && partition.earns(v, c, sums) > partition.earns(v, best, sums)) best = c;
      }
      if (best == labels[v]) continue;
      partition.move(v, best);
      moved = true;
    }
  }
}

}  // namespace hearsay
