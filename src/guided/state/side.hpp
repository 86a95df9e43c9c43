// The one test of the guided engine asks whether two sides are one cluster. A side is a group, a
// part of one, or a single item. This file sums up what the hints and answers say about two sides.
#pragma once

#include "guided/state/board.hpp"

namespace hearsay::guided {

/// What the prior weighs. Similarities are in units of the hints' spread.
enum Feature : std::uint8_t {
  constant,
  best,        ///< the similarity of the sides' nearest pair, above the hints' middle
  best_above,  ///< the same, where it is positive
  near_exact,  ///< rises steeply as that pair becomes identical
  behind,      ///< how far that pair falls short of its two items' nearest
  lead,        ///< how far it is ahead of their second nearest
  stands_out,  ///< and of those that are merely alike
  ranks,       ///< the log of its two ranks
  shared,      ///< the share of their neighbours that its items have in common
  votes,       ///< the log of the votes between the sides, for each item of the smaller
  vote_share,  ///< the log of their share of the smaller's votes that no answer has refused
  leaving,     ///< the log of all votes that leave the smaller, for each of its items
  density,     ///< the log of the share of possible hints that exist
  mean_gap,    ///< the mean similarity, less the best
  small_size,  ///< its log
  large_size,  ///< its log
  small_is_group,
  large_is_group,
  best_by_size,   ///< in large clusters, the best similarity may say more or less
  share_by_size,  ///< and so may the share of votes
  lean,           ///< how far graded answers lie beyond plain ones
  loose_ends,     ///< the share of yeses among the smaller's answers about other groups
  unhinted,       ///< for sides without a hint: how far their similarity is above the least
  by_centre,      ///< 1 for sides without a hint that are compared by their centres
  centre_share,   ///< for those, the log of the share that the centre's rank gives
  centre_size,    ///< and the log of the smaller's size
  first_aspect,   ///< from here on, those of each aspect in which the nearest pair can be compared
};

/// As in Fellegi and Sunter's model of record linkage, each column is evidence of its own.
enum AspectFeature : std::uint8_t {
  agrees,   ///< the similarity in this aspect, less the pair's
  equal,    ///< 1 if the two are the same in it
  missing,  ///< 1 if either lacks it
  per_aspect
};

inline constexpr std::size_t feature_count = first_aspect + per_aspect * Similarity::most_aspects;

/// From this size on, a side has answers enough to show its own rates.
inline constexpr float large_side = 24;

/// What decides how often the oracle errs between two sides.
struct Setting {
  float similarity = 0;  ///< of the pairs that are asked
  Answers inside = {};   ///< inside the larger side, without the yeses that made it
  float items = 1;       ///< of the smaller side
  bool third = false;    ///< a single item against a pair
};

struct Comparison {
  std::array<float, feature_count> features{};
  std::uint32_t used = first_aspect;  ///< the further features are 0
  float offset = 0;                   ///< log-odds that no weight can change
  float share = 0;  ///< of the smaller side's open votes, unless both sides are single items
  Setting setting;
  Answers said;
};

/// The hints and answers between a side and one group.
struct Bond {
  Cluster group = 0;
  Item holder = 0, partner = 0;  ///< the nearest pair, or any that was asked
  const Hint* nearest = nullptr;
  float best = -1;  ///< its similarity
  std::uint32_t hints = 0, listings = 0, asked = 0;
  float votes = 0, similarities = 0;
  Answers said = {};
  float asked_similarities = 0, lean = 0;
  bool bound = false, barred = false;  ///< by a certain yes, and by a certain no
  bool new_yes = false;                ///< a yes is about an item that no earlier run has placed

  [[nodiscard]] bool refused() const { return barred || said.no > said.yes; }
};

/// A side with its bonds. It is scratch space, for one thread.
class Side {
 public:
  /// So many items are fetched ahead, to cover the latency of memory. The caller fetches the first.
  static constexpr std::size_t items_ahead = 4;

  /// The items are members of one group, and sorted unless they are all of it.
  void gather(const Board& board, std::span<const Item> items);

  /// A later answer about one of its items. `group` is that of the answer's other item.
  void add(Item item, const Reply& reply, Cluster group);
  /// Whether the groups that it could join still hold the items through which it knows them.
  [[nodiscard]] bool is_current() const;

  [[nodiscard]] std::span<const Item> items() const { return items_; }
  [[nodiscard]] Cluster group() const { return board_->label(items_[0]); }
  /// One of them is with the rest of the side's own group.
  [[nodiscard]] std::span<const Bond> bonds() const { return bonds_; }
  /// An empty one, if there is none.
  [[nodiscard]] Bond bond_with(Cluster group) const;
  /// The items of a group that are not on this side.
  [[nodiscard]] std::uint32_t size_beside(Cluster other) const;

  /// Starts fetching what it takes to compare.
  void prefetch(const Bond& bond) const;
  /// `next` is the similarity of a pair that is about to be asked.
  [[nodiscard]] Comparison compare(const Bond& bond, std::optional<float> next = {}) const;

  /// The large groups with the nearest centres, once they have been ranked.
  std::vector<Cluster> ranked;

 private:
  [[nodiscard]] std::size_t slot_of(Cluster group) const;
  Bond& at(Cluster group, Item holder, Item partner);
  void grow_slots();
  [[nodiscard]] double log_odds_by(const Rows& rows, const Bond& bond) const;
  void describe_hints(const Bond& bond, Comparison& comparison) const;

  const Board* board_ = nullptr;
  std::span<const Item> items_;
  std::vector<Bond> bonds_;
  std::vector<std::uint32_t> slots_;  ///< a hash table of places in `bonds_`, from 1
  std::vector<std::pair<std::uint32_t, Cluster>> leaving_;
  Answers all_said_;
  Bulk bulk_;
  float all_votes_ = 0, refused_votes_ = 0;
};

}  // namespace hearsay::guided
