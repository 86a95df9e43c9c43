// All pairs of a result's items, in strata from which pairs are drawn with known chances.
#pragma once

#include "hints/hints.hpp"
#include "support/random.hpp"

namespace hearsay::measure {

/// The first stratum has the pairs that the result joins, and the last those to which no chain of
/// hints leads. Those between have the other pairs that it keeps apart, from the likeliest on.
inline constexpr std::size_t stratum_count = 8, joined = 0, unreached = stratum_count - 1;

/// The usual log-odds of a match in a stratum between those two, by the records alone.
constexpr double usual_log_odds(std::size_t stratum) {
  constexpr double lowest = -10;  // the last of them has no lower end
  return stratum + 1 == unreached ? lowest : 4 - 2 * static_cast<double>(stratum);
}

class Strata {
 public:
  /// The labels have no gaps. `hints` may be null.
  Strata(std::span<const Cluster> labels, const Hints* hints, std::uint64_t seed);

  /// On a long list that is estimated, from a sample of the clusters.
  [[nodiscard]] double pairs_in(std::size_t stratum) const { return pairs_[stratum]; }
  /// Each of the stratum's pairs is as likely. Nothing if it has hardly any.
  [[nodiscard]] std::optional<Pair> draw(std::size_t stratum, Random& random) const;

 private:
  struct Link {
    Cluster other;
    float chance;
  };
  /// The pairs between two clusters, or inside one.
  struct Block {
    Cluster a, b;
    double end;  ///< its pairs, with those of the blocks before it
  };

  void link(const Hints& hints);
  /// Each pair of clusters belongs to the smaller one.
  [[nodiscard]] bool comes_first(Cluster a, Cluster b) const;
  /// The clusters that chains of hints lead to, each with the product of its best chain's chances.
  [[nodiscard]] std::vector<Link> reach(Cluster from) const;
  void add(std::size_t stratum, Cluster a, Cluster b, double pairs, double weight);

  std::span<const Cluster> labels_;
  const Hints* hints_;
  Grouped<Item> members_;
  Grouped<Link> links_;
  std::array<std::vector<Block>, stratum_count> blocks_;
  std::array<double, stratum_count> pairs_{};
};

}  // namespace hearsay::measure
