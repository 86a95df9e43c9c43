// The one test of the guided engine asks whether two sides are one cluster. A side is a group, a
// part of one, or a single item. This file sums up what the hints and answers say about two sides.
#pragma once

#include "guided/state/board.hpp"

namespace hearsay::guided {

/// The hints and answers between a side and one group.
struct Bond {
  Cluster group = 0;
  Node holder{}, partner{};  ///< the nearest pair, or any that was asked
  const Hint* nearest = nullptr;
  float best = -1;  ///< its similarity
  std::uint32_t hints = 0, listings = 0, asked = 0;
  float votes = 0, similarities = 0;
  float chances = 0;             ///< of its hints, by the scorer
  std::int8_t score = INT8_MIN;  ///< the highest
  Counselled counselled = {};
  Answers said = {}, fair = {};  ///< all, and those that are fair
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
  void gather(const Board& board, std::span<const Node> items);

  /// A later answer about one of its items. `group` is that of the answer's other item.
  void add(Node item, const Reply& reply, Cluster group);
  /// Whether the groups that it could join still hold the items through which it knows them.
  [[nodiscard]] bool is_current() const;

  [[nodiscard]] std::span<const Node> items() const { return items_; }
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

  /// Of a side that is all of a group.
  void keep(Archive& archive, const Board& board, Cluster group);

  /// The large groups with the nearest centres, once they have been ranked.
  std::vector<Cluster> ranked;

 private:
  [[nodiscard]] std::size_t slot_of(Cluster group) const;
  Bond& at(Cluster group, Node holder, Node partner);
  void grow_slots();
  [[nodiscard]] double log_odds_by(const Rows& rows, const Bond& bond) const;
  void describe_hints(const Bond& bond, Comparison& comparison) const;

  const Board* board_ = nullptr;
  std::span<const Node> items_;
  std::vector<Bond> bonds_;
  std::vector<std::uint32_t> slots_;  ///< a hash table of places in `bonds_`, from 1
  std::vector<std::pair<std::uint32_t, Cluster>> leaving_;
  Answers all_said_;
  Bulk bulk_;
  float all_votes_ = 0, refused_votes_ = 0;
};

}  // namespace hearsay::guided
