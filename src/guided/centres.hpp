// Where to look for a side that the hints have not led home: the large clusters, by their centres.
#pragma once

#include "guided/comparison.hpp"

namespace hearsay::guided {

class Centres {
 public:
  /// In a smaller cluster, each member has a hint to the others.
  static constexpr std::size_t least_members = Neighbours::most;

  Centres() = default;
  explicit Centres(const Board& board);

  /// The chance that a side of this size belongs to a large cluster to which it has no hint.
  [[nodiscard]] double hidden(std::size_t size) const { return hidden_ * rarity(size); }
  /// The part of that chance which falls to the cluster of this rank.
  [[nodiscard]] double share(std::size_t rank) const;
  /// The groups, from the nearest centre on.
  [[nodiscard]] std::vector<Cluster> rank(const Board& board, std::span<const Item> side) const;
  /// Gives a comparison without hints its prior.
  void describe(Comparison& comparison, std::size_t size, std::size_t rank) const;

 private:
  /// How much less often than a single item a group of this size lacks every hint to its cluster.
  static double rarity(std::size_t size) { return 1 / (real(size * size) * std::sqrt(real(size))); }

  Embedding centres_;
  std::vector<Item> envoys_;  ///< a member of each, which follows it through later joins
  double hidden_ = 0, shares_ = 1;
};

}  // namespace hearsay::guided
