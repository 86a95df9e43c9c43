// Where to look for a side that the hints have not led home: the large clusters, by their centres.
#pragma once

#include "guided/state/side.hpp"
#include "hints/tiles.hpp"

namespace hearsay::guided {

class Centres {
 public:
  /// A centre of fewer adds nothing to their hints.
  static constexpr std::size_t least_members = 4;

  Centres() = default;
  explicit Centres(const Board& board);

  /// Whether there are centres, and the side does not stand far apart from all other items.
  [[nodiscard]] bool may_place(const Side& side) const;
  /// The groups, from the nearest centre on.
  const std::vector<Cluster>& ranked_for(const Board& board, Side& side) const;
  /// Gives a comparison without hints its prior.
  void describe(Comparison& comparison, std::size_t size, std::size_t others,
                std::size_t rank) const;
  void keep(Archive& archive) {
    archive(centres_, envoys_, stray_, fragment_, shares_, least_alike_);
  }

 private:
  Tiles centres_;
  std::vector<Node> envoys_;  ///< a member of each, which follows it through later joins
  /// The chances that a single item, and any group, has no hint to its cluster.
  double stray_ = 0, fragment_ = 0;
  double shares_ = 1;  ///< the sum of all ranks' shares of that chance
  float least_alike_ = 0;
};

}  // namespace hearsay::guided
