// The state of a run with hints: every item's answers and cluster, and what an answer says. Any
// cluster may have one item or a million.
#pragma once

#include "graph/answer_graph.hpp"
#include "hints/hints.hpp"
#include "model/calibration.hpp"
#include "support/numbers.hpp"
#include "support/random.hpp"

namespace hearsay {

/// Invariants: members(c) are exactly the items with the label c. An item that a run to extend has
/// placed never moves. No pair is asked twice.
class Board {
 public:
  Board(const Run& running, const Hints& given);

  const Run& run;
  const Hints& hints;

  [[nodiscard]] std::size_t size() const { return labels_.size(); }
  /// A bound on the labels; many below it have no items.
  [[nodiscard]] std::size_t k() const { return members_.size(); }
  [[nodiscard]] std::size_t filled_clusters() const {
    return k() - u32(std::ranges::count_if(members_, &Group::empty));
  }
  /// `alone` for an item that has neither joined nor founded a cluster.
  [[nodiscard]] Cluster label(Item item) const { return labels_[item]; }
  [[nodiscard]] const Group& members(Cluster cluster) const { return members_[cluster]; }
  [[nodiscard]] bool is_inherited(Cluster cluster) const { return cluster < inherited_; }
  [[nodiscard]] bool is_fixed(Item item) const;
  [[nodiscard]] float error(Item item) const { return errors_[item]; }
  void set_error(Item item, float error) { errors_[item] = error; }

  /// With `alone`, the item founds a cluster.
  void move(Item item, Cluster cluster);
  void merge(Cluster kept, Cluster other);

  /// Calls visit(other, answer).
  template <class Visit>
  void for_each_answer(Item item, Visit visit) const {
    answers_.for_each_link(slots_[item],
                           [&](Link link) { visit(answers_.item(link.other()), link.answer()); });
  }
  /// Nothing if the pair has not been asked.
  [[nodiscard]] std::optional<Answer> answer(Item a, Item b) const;
  [[nodiscard]] bool is_fresh(Item a, Item b) const { return a != b && !answer(a, b); }
  /// Appends up to `count` fresh pairs of the item with members drawn at random, the surer first.
  std::size_t draw_members(Item item, Cluster cluster, std::size_t count, Random& random,
                           std::vector<Pair>& pairs) const;
  /// Asks one round: each pair once, and as many as the budget allows.
  void ask(std::span<const Pair> pairs);
  [[nodiscard]] std::vector<AnsweredPair> all_answers() const;

  /// What an answer says for "same", and what one says on average about the truth.
  [[nodiscard]] float nats(Answer answer) const { return nats_[u32(answer)]; }
  [[nodiscard]] float information() const { return information_; }
  [[nodiscard]] const Model& rates() const { return rates_; }
  void refit();

 private:
  AnswerGraph answers_;
  std::vector<Slot> slots_;
  std::vector<Cluster> labels_;
  std::vector<std::uint32_t> places_;  ///< in the lists of members
  std::vector<float> errors_;
  std::vector<Group> members_;
  std::size_t inherited_ = 0;
  std::array<double, grades> foreseen_{};  ///< the answers to pairs already taken for one cluster
  Model rates_;
  std::array<float, grades> nats_{};
  float information_ = 1;
};

}  // namespace hearsay
