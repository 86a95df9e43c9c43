// What local search works on: integer weights, so that ties cannot make it loop.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <vector>

#include "hearsay/result.hpp"

namespace hearsay {

using Weight = std::int64_t;
using Labels = std::vector<Cluster>;

/// Adjacency lists in one array. A node stands for `mass` items.
struct WeightedGraph {
  std::vector<std::size_t> offsets{0};
  Column<std::uint32_t> targets;
  Column<Weight> weights;
  std::vector<std::uint32_t> mass;

  [[nodiscard]] std::size_t size() const { return mass.size(); }
  [[nodiscard]] std::size_t degree(std::size_t v) const { return offsets[v + 1] - offsets[v]; }
  /// Starts fetching what the next few of these nodes will need. Each stage needs the one before,
  /// so each looks less far ahead. Unless it is inlined, g++ drops the call as having no effect.
  [[gnu::always_inline]] void prefetch(std::span<const std::uint32_t> next,
                                       const Labels& labels) const {
    if (next.size() <= 12) return;
    __builtin_prefetch(&offsets[next[12]]);
    for (std::size_t e = offsets[next[6]]; e < offsets[next[6] + 1]; e += 8) {
      __builtin_prefetch(&targets[e]);
      __builtin_prefetch(&weights[e]);
    }
    for (std::size_t e = offsets[next[2]]; e < offsets[next[2] + 1]; ++e)
      __builtin_prefetch(&labels[targets[e]]);
  }
};

/// The answers as adjacency lists, to be weighted in several ways.
class PairGraph {
 public:
  PairGraph(std::size_t size, std::span<const AnsweredPair> answers);
  /// `weight` is indexed by Answer.
  [[nodiscard]] WeightedGraph weighted(const std::array<Weight, 3>& weight) const;
  /// How often a pair is listed although its items are probably apart, but near: one said "yes" and
  /// the other "no" to a third. It is high under blocking, and the overall density for random
  /// pairs.
  [[nodiscard]] double nearby_listed(std::span<const AnsweredPair> answers) const;

 private:
  std::vector<std::size_t> offsets_;
  Column<std::uint32_t> links_;  ///< neighbour * 4 + answer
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
    reset(graph.degree(node));
    for (std::size_t e = graph.offsets[node]; e < graph.offsets[node + 1]; ++e) {
      add(labels[graph.targets[e]], graph.weights[e]);
    }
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

/// One node for each of the `count` labels.
WeightedGraph contract(const WeightedGraph& graph, const Labels& labels, std::size_t count);

}  // namespace hearsay
