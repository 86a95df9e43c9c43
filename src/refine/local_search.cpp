#include "refine/local_search.hpp"

#include <atomic>
#include <limits>
#include <utility>

#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay {
namespace {

constexpr Cluster fresh = std::numeric_limits<Cluster>::max();  // a cluster of the node's own
/// From this many links on, nodes choose side by side in waves before any of them moves. A wave is
/// a small share of the nodes, so that few choices go stale, and it is cut into some tasks.
constexpr std::size_t parallel_links = 1'000'000;
constexpr std::size_t longest_wave = 8192, least_waves = 32, tasks_per_wave = 32;

/// Scratch space for one node's links.
struct Ties {
  Column<Cluster> labels;
  Column<Edge> chosen;
  Accumulator sums;

  void make_room(std::size_t links) {
    labels.resize(std::max(labels.size(), links));
    chosen.resize(labels.size());
  }
};

/// A labelling with its cluster sizes.
class Partition {
 public:
  Partition(const WeightedGraph& graph, const SizeTerm& term, Labels& labels)
      : graph_(graph), term_(term), labels_(labels), sizes_(graph.size()) {
    for (std::size_t v = 0; v < graph.size(); ++v) sizes_[labels[v]] += graph.mass(v);
    for (Cluster c = 0; c < graph.size(); ++c) {
      if (sizes_[c] == 0) unused_.push_back(c);
    }
  }

  /// What node v earns in a cluster, given the sums of its links.
  [[nodiscard]] Weight earns(std::size_t v, Cluster c, const Accumulator& sums) const {
    const std::size_t mass = graph_.mass(v);
    if (c == fresh) return term_(mass);
    return sums[c] + term_.joining(sizes_[c] - (c == labels_[v] ? mass : 0), mass);
  }

  /// The best for v of its own cluster, a fresh one, and those with a link that is not against it.
  /// A non-zero `salt` breaks ties at random, and otherwise v stays.
  [[nodiscard]] Cluster choice(std::size_t v, Ties& ties, std::uint64_t salt) const {
    const Cluster own = labels_[v];
    const std::span<const Edge> edges = graph_.edges_of(v);
    ties.make_room(edges.size());
    // Nothing here branches, so that the labels of many links are fetched at once.
    Weight at_home = 0;
    Weight invited = 0;
    for (std::size_t e = 0; e < edges.size(); ++e) {
      const Weight home = -Weight{(ties.labels[e] = labels_[edges[e].target]) == own};
      at_home += edges[e].weight & home;
      invited += (std::max(edges[e].weight, -1) + Weight{1}) & ~home;  // a weight of 0 invites too
    }
    const std::size_t mass = graph_.mass(v);
    Cluster best = own;
    Weight most = at_home + term_.joining(sizes_[own] - mass, mass);
    const auto consider = [&](Cluster c, Weight value) {
      if (value > most ||
          (value == most && salt != 0 && mix(salt + v * 31 + c) > mix(salt + v * 31 + best))) {
        most = value;
        best = c;
      }
    };
    // Most clusters are ruled out by their links alone, and for most nodes all of them at once.
    const std::optional<Weight> bonus = term_.most_earned(mass);
    const Weight hopeless = bonus ? most - *bonus : std::numeric_limits<Weight>::min();
    if (invited > 0 && invited >= hopeless) {
      const Accumulator& sums = sum_invitations(edges, own, ties);
      for (const Cluster c : sums.touched()) {
        if (sums[c] >= hopeless) consider(c, earns(v, c, sums));
      }
    }
    if (!is_alone(v)) consider(fresh, term_(mass));
    return best;
  }

  [[nodiscard]] bool is_alone(std::size_t v) const { return sizes_[labels_[v]] == graph_.mass(v); }
  [[nodiscard]] std::size_t size_of(Cluster c) const { return sizes_[c]; }

  [[gnu::always_inline]] void prefetch(std::size_t v, Cluster to) const {
    __builtin_prefetch(&graph_.nodes[v]);
    __builtin_prefetch(&labels_[v]);
    __builtin_prefetch(&sizes_[to]);
  }

  void move(std::size_t v, Cluster to) {
    sizes_[labels_[v]] -= graph_.mass(v);
    if (sizes_[labels_[v]] == 0) unused_.push_back(labels_[v]);
    if (to == fresh) {
      to = unused_.back();
      unused_.pop_back();
    }
    sizes_[labels_[v] = to] += graph_.mass(v);
  }

 private:
  /// The sums of the links to the other clusters that have one which is not negative.
  static const Accumulator& sum_invitations(std::span<const Edge> edges, Cluster own, Ties& ties) {
    std::size_t count = 0;
    for (std::size_t e = 0; e < edges.size(); ++e) {
      ties.chosen[count].target = ties.labels[e];
      ties.chosen[count].weight = edges[e].weight;
      count += u32(ties.labels[e] != own) & u32(edges[e].weight >= 0);
    }
    ties.sums.reset(4 * count);  // roomy, so that a cluster which is not in it is soon missed
    for (const Edge& tie : std::span(ties.chosen).first(count))
      ties.sums.add(tie.target, tie.weight);
    for (std::size_t e = 0; e < edges.size(); ++e)
      ties.sums.add_if_present(ties.labels[e], std::min(edges[e].weight, 0));
    return ties.sums;
  }

  const WeightedGraph& graph_;
  const SizeTerm& term_;
  Labels& labels_;
  std::vector<std::uint32_t> sizes_;
  std::vector<Cluster> unused_;
};

/// A random order that keeps short runs of nodes together, so that their links are read in
/// sequence.
std::vector<std::uint32_t> visiting_order(std::size_t size, Random& random) {
  const std::size_t run = size > 4 * longest_wave ? 16 : 1;
  std::vector<std::uint32_t> runs = indices((size + run - 1) / run);
  random.shuffle(runs);
  std::vector<std::uint32_t> order;
  order.reserve(size);
  for (const std::size_t r : runs) {
    for (std::size_t v = r * run; v < std::min(size, (r + 1) * run); ++v) order.push_back(u32(v));
  }
  return order;
}

/// Moves nodes until none gains. Those of a wave choose against a frozen state and then move in a
/// fixed order. One whose clusters have changed meanwhile chooses again, so every move is a gain.
class Mover {
 public:
  Mover(const WeightedGraph& graph, const SizeTerm& term, Labels& labels)
      : graph_(graph), labels_(labels), partition_(graph, term, labels) {}

  [[nodiscard]] bool has_moved(std::size_t v) const { return moved_[v]; }

  /// For when the others have chosen already.
  void wake_only_around(const std::vector<std::uint8_t>& changed) {
    awake_ = changed;
    for (std::size_t v = 0; v < changed.size(); ++v) {
      if (changed[v] == 0) continue;
      for (const Edge edge : graph_.edges_of(v)) awake_[edge.target] = 1;
    }
  }

  void run(Random& random, bool wander) {
    const std::vector<std::uint32_t> order = visiting_order(graph_.size(), random);
    const std::size_t length =
        graph_.links < parallel_links ? 1 : std::min(longest_wave, 1 + order.size() / least_waves);
    std::uint64_t salt = wander ? random.next() | 1 : 0;
    for (bool moved = true; std::exchange(moved, false); salt = 0) {
      for (auto next = order.begin(); next != order.end();) {
        wave_.clear();
        for (; next != order.end() && wave_.size() < length; ++next) {
          if (std::exchange(awake_[*next], 0) != 0) wave_.push_back(*next);
        }
        moved |= length == 1 ? move_one(salt) : move_wave(salt);
      }
    }
  }

 private:
  bool move_one(std::uint64_t salt) {
    if (wave_.empty()) return false;
    const std::uint32_t v = wave_[0];
    const Cluster to = partition_.choice(v, ties_, salt);
    if (to == labels_[v]) return false;
    partition_.move(v, to);
    moved_[v] = true;
    wake_neighbours(v);
    return true;
  }

  bool move_wave(std::uint64_t salt) {
    choices_.resize(wave_.size());
    for_each_in_wave([&](std::size_t i, Ties& ties) {
      const Cluster to = partition_.choice(wave_[i], ties, salt);
      choices_[i] = to == labels_[wave_[i]] ? stays : to;
    });
    ++now_;
    std::size_t movers = 0;
    for (std::size_t i = 0; i < wave_.size(); ++i) {
      if (i + ahead < wave_.size() && choices_[i + ahead] < stays) {
        __builtin_prefetch(&changed_in_[choices_[i + ahead]]);
        partition_.prefetch(wave_[i + ahead], choices_[i + ahead]);
      }
      const std::uint32_t v = wave_[i];
      Cluster to = choices_[i];
      if (to == stays) continue;
      if (changed_in_[labels_[v]] == now_ || (to != fresh && changed_in_[to] == now_))
        to = partition_.choice(v, ties_, salt);
      if (to == labels_[v]) continue;
      changed_in_[labels_[v]] = now_;
      partition_.move(v, to);
      changed_in_[labels_[v]] = now_;
      moved_[v] = true;
      wave_[movers++] = v;
    }
    wave_.resize(movers);
    for_each_in_wave([&](std::size_t i, Ties& /*ties*/) { wake_neighbours(wave_[i]); });
    return movers > 0;
  }

  template <class Visit>
  void for_each_in_wave(Visit visit) {
    constexpr std::size_t task_links = 2048;  // fewer are not worth a task
    const std::size_t chunk =
        1 + std::max(wave_.size() / tasks_per_wave, task_links * graph_.size() / graph_.links);
    parallel_chunks(wave_.size(), chunk, [&](std::size_t begin, std::size_t end) {
      Ties& ties = scratch_.local();
      for (std::size_t i = begin; i < end; ++i) {
        graph_.prefetch(std::span(wave_).subspan(i), labels_);
        visit(i, ties);
      }
    });
  }

  /// Wakes those that v now draws away from their cluster, or drives out of it.
  void wake_neighbours(std::uint32_t v) {
    const Cluster* const labels = labels_.data();
    std::uint8_t* const awake = awake_.data();
    const Cluster own = labels[v];
    std::uint8_t nobody = 0;
    for (const auto [w, weight] : graph_.edges_of(v)) {
      std::uint8_t* const flag = (labels[w] == own) == (weight < 0) ? awake + w : &nobody;
      std::atomic_ref(*flag).store(1, std::memory_order_relaxed);
    }
  }

  static constexpr Cluster stays = fresh - 1;
  static constexpr std::size_t ahead = 16;  ///< moves whose memory is fetched early

  const WeightedGraph& graph_;
  Labels& labels_;
  Partition partition_;
  Ties ties_;
  PerThread<Ties> scratch_;
  std::vector<std::uint32_t> wave_;
  std::vector<Cluster> choices_;
  std::vector<std::uint8_t> awake_ = std::vector<std::uint8_t>(graph_.size(), 1);
  std::vector<bool> moved_ = std::vector<bool>(graph_.size());
  /// Per cluster: the last wave to change it.
  std::vector<std::uint32_t> changed_in_ = std::vector<std::uint32_t>(graph_.size());
  std::uint32_t now_ = 0;
};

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
  std::vector<std::uint32_t> sizes(graph.size());
  for (std::size_t v = 0; v < graph.size(); ++v) sizes[labels[v]] += graph.mass(v);
  for (const std::uint32_t size : sizes) twice += 2 * utility.sizes(size);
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
    if (count * 20 > graph->size() * 19) {  // the parts have stopped growing: move whole clusters
      if (std::exchange(merged, true) && clusters * 20 > graph->size() * 19) break;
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
