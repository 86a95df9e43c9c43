// A list of answers as a graph, and how its pairs were chosen.
#pragma once

#include <array>
#include <optional>

#include "refine/weighted_graph.hpp"

namespace hearsay::refine {

/// How the pairs of a list were chosen, as its short cycles show.
enum class Listing {
  scattered,   ///< they close hardly more often than the items' degrees explain
  by_cluster,  ///< true pairs are favoured, and the others are scattered
  by_likeness  ///< neighbour lists and blocks, whose false pairs hang together too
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
  [[nodiscard]] Listing listing(std::span<const AnsweredPair> answers) const;

 private:
  [[nodiscard]] std::optional<Answer> between(Item v, Item w) const;

  Grouped<std::uint32_t> links_;  ///< neighbour * 4 + answer
};

inline Listing listing_of(std::size_t size, std::span<const AnsweredPair> answers) {
  return PairGraph(size, answers).listing(answers);
}

}  // namespace hearsay::refine
