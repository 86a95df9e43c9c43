// What local search works on: integer weights, so that ties cannot make it loop.
#pragma once

#include <array>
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
};

/// The answers as adjacency lists, to be weighted in several ways.
class AnswerGraph {
 public:
  AnswerGraph(std::size_t size, std::span<const AnsweredPair> answers);
  /// `weight` is indexed by Answer.
  [[nodiscard]] WeightedGraph weighted(const std::array<Weight, 3>& weight) const;

 private:
  std::vector<std::size_t> offsets_;
  Column<std::uint32_t> links_;  ///< neighbour * 4 + answer
};

/// Sums weights by label, and forgets them in time proportional to the labels touched.
class Accumulator {
 public:
  void reset(std::size_t labels) {
    for (const Cluster label : touched_) entries_[label] = {};
    touched_.clear();
    if (entries_.size() < labels) entries_.resize(labels);
  }
  void add(Cluster label, Weight weight) {
    Entry& entry = entries_[label];
    if (entry.count++ == 0) touched_.push_back(label);
    entry.sum += weight;
  }
  /// Starts afresh with the links of one node.
  void gather(const WeightedGraph& graph, std::size_t node, const Labels& labels) {
    reset(graph.size());
    for (std::size_t e = graph.offsets[node]; e < graph.offsets[node + 1]; ++e) {
      add(labels[graph.targets[e]], graph.weights[e]);
    }
  }
  Weight operator[](Cluster label) const { return entries_[label].sum; }
  [[nodiscard]] const std::vector<Cluster>& touched() const { return touched_; }

 private:
  struct Entry {
    Weight sum = 0;
    std::uint32_t count = 0;
  };
  std::vector<Entry> entries_;
  std::vector<Cluster> touched_;
};

/// Renumbers the labels from 0 in order of appearance, and returns how many there are.
std::size_t compact(Labels& labels);

/// One node for each of the `count` labels.
WeightedGraph contract(const WeightedGraph& graph, const Labels& labels, std::size_t count);

}  // namespace hearsay
