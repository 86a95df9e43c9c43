// Every answer held among the tracked items, whether it was known, asked, or returned by a block.
#pragma once

#include "core/run.hpp"
#include "graph/bit_graph.hpp"
#include "support/prefetch.hpp"

namespace hearsay {

/// A tracked item's number: the order in which it was added.
using Slot = std::uint32_t;

class Link {
 public:
  static constexpr unsigned answer_bits = 6;

  Link() = default;
  Link(Slot other, Answer answer)
      : bits_(other << answer_bits | static_cast<std::uint32_t>(answer)) {}
  [[nodiscard]] Slot other() const { return bits_ >> answer_bits; }
  [[nodiscard]] Answer answer() const {
    return static_cast<Answer>(bits_ & ((1U << answer_bits) - 1));
  }

 private:
  std::uint32_t bits_;
};

/// Invariants: an item has at most one slot, and each answer is held at both of its ends, once.
class AnswerGraph {
 public:
  static constexpr std::size_t max_slots = std::size_t{1} << (32 - Link::answer_bits);

  /// The items that known answers name get the first slots, in random order. Of two answers about
  /// one pair, the first stands.
  AnswerGraph(std::uint64_t items, const AnswerSource& known, std::uint64_t seed);

  [[nodiscard]] std::size_t size() const { return items_.size(); }
  [[nodiscard]] Item item(Slot slot) const { return items_[slot]; }
  [[nodiscard]] const Group& items() const { return items_; }
  [[nodiscard]] bool has(Item item) const { return !tracked_.empty() && tracked_[item]; }
  [[nodiscard]] bool has_grades() const { return has_grades_; }
  /// Gives a slot to an item that has none.
  Slot add(Item item);
  /// The pair must be new.
  void record(Slot a, Slot b, Answer answer);

  template <class Visit>
  [[gnu::always_inline]] void for_each_link(Slot slot, Visit visit) const {
    for (const Link link : known(slot)) visit(link);
    for (const Link link : recorded(slot)) visit(link);
  }
  /// Starts fetching the slot's known answers, as many as an item usually has.
  void prefetch(Slot slot) const {
    constexpr std::size_t links_per_line = 16, usual_links = 64;
    const std::span<const Link> links = known(slot);
    for (std::size_t i = 0; i < std::min(links.size(), usual_links); i += links_per_line)
      hearsay::prefetch(&links[i]);
  }
  [[nodiscard]] std::size_t degree(Slot slot) const {
    return known(slot).size() + recorded(slot).size();
  }
  /// The answers among some slots, which are numbered by their places in the group.
  [[nodiscard]] std::vector<AnsweredPair> among(const Group& slots) const;

  /// Notes that the slots below `first` may have been asked about those from `second` on, and that
  /// the answers were not kept.
  void forget_between(Slot first, Slot second) { forgotten_ = {first, second}; }
  /// False if the pair may be one of those.
  [[nodiscard]] bool may_ask(Slot a, Slot b) const {
    return std::min(a, b) >= forgotten_.a || std::max(a, b) < forgotten_.b;
  }

 private:
  [[nodiscard]] std::span<const Link> known(Slot slot) const {
    if (slot + 1 >= known_begin_.size()) return {};
    return {known_.data() + known_begin_[slot], known_.data() + known_begin_[slot + 1]};
  }
  [[nodiscard]] std::span<const Link> recorded(Slot slot) const {
    return lists_[slot < list_of_.size() ? list_of_[slot] : 0];
  }
  void drop_repeats();

  std::uint64_t n_;
  Group items_;
  std::vector<bool> tracked_;
  // Known answers can be hundreds of millions, so they share one array.
  std::vector<std::size_t> known_begin_;
  Column<Link> known_;
  std::vector<std::uint32_t> list_of_;  ///< per slot; list 0 stays empty
  std::vector<std::vector<Link>> lists_{1};
  bool has_grades_ = false;
  Pair forgotten_{0, alone};
};

}  // namespace hearsay
