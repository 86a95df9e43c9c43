// Clusters a list of likely pairs: neighbours, blocks or matches. Such a list holds only a sliver
// of a large cluster's pairs, so a missing pair is neither a "no" nor nothing. It counts against
// two groups only as far as the list could have held it, in place of the poor rows that leave them.
#pragma once

#include "graph/bit_graph.hpp"
#include "refine/weighted_graph.hpp"
#include "support/random.hpp"

namespace hearsay {

/// The rows between two groups. Scores of neighbouring pairs err together, so they are averaged;
/// answers err on their own, so they add up.
struct Bond {
  float rows = 0;
  float chances = 0;  ///< of a match, by the rows' scores
  float nats = 0;     ///< for a match, by the rows' answers

  Bond& operator+=(const Bond& more) {
    rows += more.rows;
    chances += more.chances;
    nats += more.nats;
    return *this;
  }
  /// How far the row is a poor one.
  [[nodiscard]] float slack() const { return rows - chances; }
};

/// Stands for a certain answer among nats.
inline constexpr float certain_nats = 1e6F;

/// A group of items.
struct Side {
  float items = 1;
  float slack = 0;  ///< of the rows that leave it
};

/// The log-odds that two groups are one cluster.
float log_odds(const Bond& bond, Side a, Side b);

/// The rows as adjacency lists.
class RowGraph {
 public:
  /// There is a bond for each pair, and both must outlive the graph.
  RowGraph(std::size_t size, std::span<const AnsweredPair> pairs, std::span<const Bond> bonds);

  [[nodiscard]] std::size_t size() const { return rows_.begin.size() - 1; }
  [[nodiscard]] std::span<const AnsweredPair> pairs() const { return pairs_; }
  [[nodiscard]] const Bond& bond(std::size_t row) const { return bonds_[row]; }
  [[nodiscard]] std::span<const std::uint32_t> rows_of(Item item) const { return rows_[item]; }
  [[nodiscard]] Item other(std::size_t row, Item item) const {
    return pairs_[row].a ^ pairs_[row].b ^ item;
  }
  /// Of each cluster.
  [[nodiscard]] std::vector<Side> sides(const Labels& labels) const;

 private:
  std::span<const AnsweredPair> pairs_;
  std::span<const Bond> bonds_;
  Grouped<std::uint32_t> rows_;
};

/// Sums the bonds of some items by the cluster at their other end. Scratch space.
class BondSums {
 public:
  void clear();
  void add(Cluster cluster, const Bond& bond);
  void gather(const RowGraph& graph, const Labels& labels, std::span<const Item> items);
  [[nodiscard]] const std::vector<Cluster>& clusters() const { return clusters_; }
  [[nodiscard]] float slack() const { return slack_; }
  Bond operator[](Cluster cluster) const {
    return cluster < sums_.size() ? sums_[cluster] : Bond();
  }

 private:
  std::vector<Bond> sums_;
  std::vector<Cluster> clusters_;
  float slack_ = 0;
};

/// What an item would gain by joining a cluster, as if it stood alone; `sums` are its own.
float joining_odds(const BondSums& sums, Cluster cluster, bool is_own, Side side);

/// Merges the likeliest two groups for as long as they are likely one cluster, and moves items.
Labels link(const RowGraph& graph, Random& random);

}  // namespace hearsay
