// What local search works on: integer weights, so that ties cannot make it loop.
#pragma once

#include <algorithm>
#include <bit>
#include <vector>

#include "support/grouping.hpp"

namespace hearsay::refine {

using Weight = std::int64_t;
using Labels = std::vector<Cluster>;

struct Edge {
  std::uint32_t target;
  std::int32_t weight;
};

/// Adjacency lists in one array, which may have gaps. Two nodes may share several edges.
struct WeightedGraph {
  struct Node {
    std::size_t first;
    std::uint32_t degree;
    std::uint32_t mass;  ///< the items that it stands for
  };
  Column<Node> nodes;
  Column<Edge> edges;
  std::size_t links = 0;  ///< the sum of the degrees

  WeightedGraph() = default;
  /// Of single items.
  WeightedGraph(std::span<const std::size_t> begin, Column<Edge> lists);

  [[nodiscard]] std::size_t size() const { return nodes.size(); }
  [[nodiscard]] std::uint32_t mass(std::size_t v) const { return nodes[v].mass; }
  [[nodiscard]] std::span<const Edge> edges_of(std::size_t v) const {
    return {edges.data() + nodes[v].first, nodes[v].degree};
  }
  /// The items in each cluster.
  [[nodiscard]] std::vector<std::uint32_t> masses_by(const Labels& labels) const {
    std::vector<std::uint32_t> sizes(size());
    for (std::size_t v = 0; v < size(); ++v) sizes[labels[v]] += mass(v);
    return sizes;
  }
  /// Starts fetching what the next few of these nodes will need. Each stage needs the one before,
  /// so each looks less far ahead. Unless it is inlined, g++ drops the call as having no effect.
  [[gnu::always_inline]] void prefetch(std::span<const std::uint32_t> next,
                                       const Labels& labels) const {
    constexpr std::size_t most = 48;  // the processor gets ahead of a longer list by itself
    constexpr std::size_t node_ahead = 12, edges_ahead = 6, labels_ahead = 2, edges_per_line = 8;
    if (next.size() <= node_ahead) return;
    __builtin_prefetch(&nodes[next[node_ahead]]);
    const auto later = edges_of(next[edges_ahead]);
    for (std::size_t e = 0; e < std::min(most, later.size() + edges_per_line - 1);
         e += edges_per_line)
      __builtin_prefetch(later.data() + std::min(e, later.size()));
    const auto soon = edges_of(next[labels_ahead]);
    for (const Edge edge : soon.first(std::min(most, soon.size())))
      __builtin_prefetch(&labels[edge.target]);
  }
};

/// Sums weights by label, in a hash table just large enough to stay in cache.
class Accumulator {
 public:
  /// Starts afresh, for at most this many labels.
  void reset(std::size_t labels) {
    const std::size_t size = std::bit_ceil(4 * labels + 4);
    for (const std::uint32_t slot : slots_) entries_[slot] = {};
    slots_.clear();
    touched_.clear();
    if (entries_.size() < size) entries_.resize(size);
    mask_ = size - 1;
  }
  void add(Cluster label, Weight weight) {
    const std::size_t slot = locate(label);
    if (entries_[slot].label == vacant) {
      entries_[slot].label = label;
      touched_.push_back(label);
      slots_.push_back(static_cast<std::uint32_t>(slot));
    }
    entries_[slot].sum += weight;
  }
  /// Starts afresh with the links of one node.
  void gather(const WeightedGraph& graph, std::size_t node, const Labels& labels) {
    reset(graph.edges_of(node).size());
    for (const auto [target, weight] : graph.edges_of(node)) add(labels[target], weight);
  }
  /// Leaves out a label that has not been added.
  void add_if_present(Cluster label, Weight weight) {
    Entry& entry = entries_[locate(label)];
    entry.sum += entry.label == label ? weight : 0;
  }
  Weight operator[](Cluster label) const { return entries_[locate(label)].sum; }
  [[nodiscard]] const std::vector<Cluster>& touched() const { return touched_; }
  [[nodiscard]] Cluster heaviest() const {
    return std::ranges::max(touched_, {}, [&](Cluster label) { return (*this)[label]; });
  }

 private:
  static constexpr Cluster vacant = UINT32_MAX;
  struct Entry {
    Weight sum = 0;
    Cluster label = vacant;
  };
  [[nodiscard]] std::size_t locate(Cluster label) const {
    std::size_t slot = (label * 0x9e3779b97f4a7c15ULL >> 32) & mask_;
    while (entries_[slot].label != label && entries_[slot].label != vacant)
      slot = (slot + 1) & mask_;
    return slot;
  }

  std::vector<Entry> entries_;
  std::vector<Cluster> touched_;
  std::vector<std::uint32_t> slots_;
  std::size_t mask_ = 0;
};

/// Renumbers the labels from 0 in order of appearance, and returns how many there are.
std::size_t compact(Labels& labels);

/// Makes `coarse` a graph with one node for each of the `count` labels, reusing its memory.
void contract(const WeightedGraph& graph, const Labels& labels, std::size_t count,
              WeightedGraph& coarse);

}  // namespace hearsay::refine
