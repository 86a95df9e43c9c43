// The rules of a run, which limit its result whatever the oracle says: --certain, -k, --extend and
// the constraints.
#pragma once

#include "core/run.hpp"

namespace hearsay {

/// The items that certain answers name, in the sets that certain yeses hold together.
class BoundSets {
 public:
  /// A set that would like a label.
  struct Bid {
    std::uint32_t set = 0;
    Cluster label = 0;
  };

  explicit BoundSets(std::span<const AnsweredPair> certain);

  /// Sorted. The sets are numbered below their count.
  [[nodiscard]] std::span<const Item> items() const { return items_; }
  [[nodiscard]] std::uint32_t set_of(Item item) const;

  /// Gives each set its first bid that no certain no forbids, or else the first such label of
  /// `others`. A set that gets neither is `alone`.
  [[nodiscard]] std::vector<Cluster> choose(std::span<const Bid> bids,
                                            std::span<const Cluster> others) const;

 private:
  std::vector<Item> items_;
  std::vector<std::uint32_t> sets_;
  std::vector<std::vector<std::uint32_t>> enemies_;
};

/// Throws InputError if the rules contradict each other, and names the rows that do.
void check_rules(std::uint64_t n, const Options& options, const Context& context);

/// The items that cannot all keep the clusters of an earlier run, since certain answers join two of
/// those or split one.
std::vector<Item> torn_by(std::span<const AnsweredPair> certain, std::span<const Cluster> kept);

}  // namespace hearsay
