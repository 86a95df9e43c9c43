// The survey: the items that are handled one by one, with every answer among them kept.
// They are the discovery samples, the first members of each cluster, and whatever the blocks
// could not place. Here items go by their position in the survey, a Slot.
#pragma once

#include <unordered_map>
#include <vector>

#include "core/run.hpp"
#include "graph/bit_graph.hpp"
#include "model/noise_model.hpp"

namespace hearsay {

using Slot = std::uint32_t;

class Link {
 public:
  Link(Slot other, Answer answer) : bits_(other << 2 | static_cast<std::uint32_t>(answer)) {}
  [[nodiscard]] Slot other() const { return bits_ >> 2; }
  [[nodiscard]] Answer answer() const { return static_cast<Answer>(bits_ & 3); }

 private:
  std::uint32_t bits_;
};

struct Surveyed {
  Item item = 0;
  Cluster label = alone;  ///< the likeliest cluster, or `alone` for none of them
  float doubt = 1;        ///< the chance that the label is wrong
  bool parked = false;    ///< probably in no known cluster, so a candidate for discovery
  bool fixed = false;     ///< final: it may be asked, but keeps no answers and never moves
  std::vector<Link> links = {};
};

class Survey {
 public:
  /// A known answer enters once both of its items have.
  Survey(Querier& querier, std::span<const AnsweredPair> known);

  std::vector<Surveyed> items;
  /// Per slot: the cluster that it may speak for, or `alone`.
  std::vector<Cluster> anchor;
  /// Per cluster: its items outside the survey. Its length is the number of clusters.
  std::vector<double> outside;
  NoiseModel model;
  double answered = 1;  ///< the share of questions that get an answer
  /// The variance of items' yes-counts, over what independent errors would give.
  double dispersion = 1;

  /// The slots from before the blocks ran, and the witnesses: items that a block placed, which are
  /// here because a returned item had asked them.
  Slot veterans = 0, first_witness = alone;

  /// A witness may have asked a veteran in its block, and that answer was not kept.
  [[nodiscard]] bool may_ask(Slot asker, Slot member) const {
    return asker >= veterans || member < first_witness;
  }
  [[nodiscard]] std::size_t k() const { return outside.size(); }
  /// Whether the dispersion is more than independent errors ever give.
  [[nodiscard]] bool misfit() const { return dispersion > 1.6; }
  [[nodiscard]] bool has(Item item) const { return slots_.contains(item); }
  /// The item's slot, which is new if it had none.
  Slot admit(Item item);
  /// Admits every item of a known answer, in random order.
  void admit_known(std::uint64_t seed);
  void fix(Slot slot, Cluster cluster);
  void record(Slot a, Slot b, Answer answer);
  void add_cluster(std::span<const Slot> core);
  /// Sends the members of a cluster back to be placed again.
  void dissolve(Cluster cluster);

  [[nodiscard]] std::vector<Group> members() const { return groups_of(anchor, k()); }
  [[nodiscard]] Group parked() const;
  /// Relative sizes: one per cluster, then one for "none of them".
  [[nodiscard]] std::vector<double> weights() const;

  /// Asks pairs of slots and records the answers, which it also leaves in `pairs`.
  void ask(Questions& pairs, bool new_round = true);
  /// Asks, in one round, the pairs within each set that have not been asked.
  void ask_within(std::span<const Group> sets);

  /// Estimates the rates from the answers among anchors, and merges twin clusters.
  void refit();

 private:
  [[nodiscard]] std::vector<Cell> cells() const;
  [[nodiscard]] double measure_dispersion() const;

  Querier& querier_;
  std::unordered_map<Item, Slot> slots_;
  std::vector<AnsweredPair> known_;  ///< in both directions, sorted
  double asked_ = 0, silent_ = 0;
};

/// One item's answers, counted by the cluster that gave them.
class Tallies {
 public:
  struct Counts {
    std::uint32_t no = 0, yes = 0, none = 0;
    [[nodiscard]] std::uint32_t asked() const { return no + yes + none; }
  };

  /// Answers from items that are not anchors are counted last, at index k.
  void count(const Survey& survey, Slot slot);
  Counts operator[](std::size_t cluster) const {
    return {counts_[3 * cluster], counts_[3 * cluster + 1], counts_[3 * cluster + 2]};
  }

 private:
  std::vector<std::uint32_t> counts_;
};

}  // namespace hearsay
