// The state of a guided run: the answers so far, the groups that they have made, and the rules
// that limit those groups.
#pragma once

#include "guided/model/comparison.hpp"
#include "guided/problem.hpp"
#include "guided/state/bounds.hpp"
#include "guided/state/counsel.hpp"
#include "guided/state/rows.hpp"
#include "support/marks.hpp"
#include "support/numbers.hpp"
#include "support/prefetch.hpp"
#include "support/short_lists.hpp"

namespace hearsay::guided {

/// An answer, as one of its two items holds it.
struct Reply {
  Node other{};
  Answer answer = Answer::none;
  std::uint8_t likeness = 0;  ///< the pair's similarity, in 255ths
  bool certain = false;
  /// Both items were in large groups by then, so the answer had no part in sorting them.
  bool fair = false;

  [[nodiscard]] float similarity() const { return static_cast<float>(likeness) / UINT8_MAX; }
};

/// Invariant: every item is in one group, and the groups obey the rules. Groups are numbered below
/// the number of items, and a number may be vacant.
class Board {
 public:
  /// Every item begins alone, unless an earlier run has placed it.
  Board(const Problem& problem, const Hints& likely_pairs);

  [[nodiscard]] std::size_t size() const { return labels_.size(); }
  [[nodiscard]] std::size_t groups() const { return size() - vacant_.size(); }
  /// Those that are large enough to fill a list of neighbours.
  [[nodiscard]] std::size_t filling_groups() const { return filling_; }
  [[nodiscard]] Cluster label(Node item) const { return labels_[item]; }
  [[nodiscard]] std::uint32_t size_of(Cluster group) const { return sizes_[group]; }
  [[nodiscard]] std::span<const Node> members(Cluster group) const { return members_[group]; }
  /// Among its group's members.
  [[nodiscard]] std::uint32_t place(Node item) const { return places_[item]; }
  /// The answers between the group's members.
  [[nodiscard]] Answers inside(Cluster group) const { return inside_[group]; }
  /// Only for a table.
  [[nodiscard]] const Bulk& bulk(Cluster group) const { return bulks_[group]; }
  [[nodiscard]] std::span<const Reply> replies(Node item) const { return replies_[item]; }
  /// Starts fetching the item's hints and answers.
  void prefetch(Node item) const {
    constexpr std::size_t hints_per_line = 5;
    const std::span<const Hint> own = hints.of(item);
    for (std::size_t i = 0; i < own.size(); i += hints_per_line) hearsay::prefetch(&own[i]);
    if (!own.empty()) hearsay::prefetch(hints.closeness(own[0]).data());
    hearsay::prefetch(replies_[item].data());
    hearsay::prefetch(&hints.around(item));
    hearsay::prefetch(&labels_[item]);
  }
  /// Then, the labels of the items that those name, and what it takes to compare the nearest.
  void prefetch_labels(Node item) const {
    constexpr std::size_t usually_compared = 4;
    const std::span<const Hint> own = hints.of(item);
    for (const Hint& hint : own) hearsay::prefetch(&labels_[hint.other]);
    for (const Hint& hint : own.first(std::min(own.size(), usually_compared))) {
      hearsay::prefetch(&hints.around(hint.other));
      hearsay::prefetch(&sizes_[hint.other]);  // a group mostly has its first item's number
    }
  }
  /// The item's label, and where its answers lie.
  void prefetch_places(Node item) const {
    hearsay::prefetch(&labels_[item]);
    hearsay::prefetch(replies_.head(item));
  }
  void prefetch_size(Cluster group) const { hearsay::prefetch(&sizes_[group]); }
  void prefetch_inside(Cluster group) const { hearsay::prefetch(&inside_[group]); }
  [[nodiscard]] const Reply* find(Node a, Node b) const;
  [[nodiscard]] bool may_ask(Node a, Node b) const;

  /// The cluster that an earlier run gave the item, which it keeps; or `alone`.
  [[nodiscard]] Cluster kept(Node item) const {
    return previous_ != nullptr ? previous_->cluster[hints.order().outer(item)] : alone;
  }
  /// Whether all of the group's members are kept, so that an earlier run has tested it.
  [[nodiscard]] bool is_old(Cluster group) const {
    return (previous_ != nullptr ? kept_[group] : 0) == sizes_[group];
  }
  [[nodiscard]] bool has_old(Cluster group) const {
    return previous_ != nullptr && kept_[group] > 0;
  }
  /// Whether these members, sorted, may leave: they must not split a cluster that is kept.
  [[nodiscard]] bool may_part(std::span<const Node> part) const;
  /// The oracle's answers, in the order in which they came.
  [[nodiscard]] std::span<const NodeAnswer> history() const { return history_; }
  /// Whether items are matched one to one.
  [[nodiscard]] bool pairs_only() const { return pairs_only_; }
  [[nodiscard]] bool is_constrained() const { return pairs_only_ || hints.constraints().any(); }
  /// Whether the constraints allow a group to take another, or one item; and whether the certain
  /// answers allow the first too.
  [[nodiscard]] bool may_merge(Cluster group, Cluster other) const {
    return (!pairs_only_ || size_of(group) + size_of(other) <= 2) &&
           bounds_.may_merge(group, other);
  }
  [[nodiscard]] bool may_take(Cluster group, Node item) const {
    return (!pairs_only_ || size_of(group) < 2) && bounds_.may_take(group, item);
  }
  [[nodiscard]] bool may_join(Cluster group, Cluster target) const;

  /// The pairs must be new.
  void record(std::span<const NodeAnswer> answers);
  /// Puts a person's answer in the place of the oracle's. Once it is `certain`, no move goes
  /// against it, and the caller must make the groups obey it.
  void vouch(NodeAnswer fact, bool certain);
  /// A person has joined its parts against the oracle's word, so no cut may part them again.
  void weld(Cluster group) { welded_.set(group, true); }
  [[nodiscard]] bool is_welded(Cluster group) const { return welded_.has(group); }
  void join(Cluster group, Cluster target);
  /// Makes a new group of some, but not all, of a group's members.
  void detach(std::span<const Node> part);

  void keep(Archive& archive) {
    archive(filling_, bounds_, labels_, vacant_, kept_, sizes_, places_, history_, inside_, welded_,
            bulks_, members_, replies_);
  }

  const Hints& hints;
  Team& team;
  const std::optional<Rows> rows;  ///< if the hints are a table's
  const std::optional<Counsel> counsel;

 private:
  void move(Node item, Cluster target);

  const Previous* previous_;
  bool pairs_only_;
  std::size_t filling_ = 0;
  Bounds bounds_;
  std::vector<Cluster> labels_, vacant_;
  std::vector<std::uint32_t> kept_, sizes_, places_;  ///< the first counts a group's kept members
  std::vector<NodeAnswer> history_;
  std::vector<Answers> inside_;
  Marks welded_;
  std::vector<Bulk> bulks_;
  ShortLists<Node> members_;
  ShortLists<Reply> replies_;
};

}  // namespace hearsay::guided
