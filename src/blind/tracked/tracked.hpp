// The tracked items: those that are handled one by one, with every answer among them kept. They are
// the discovery samples, the first members of each cluster, and whatever the blocks return.
#pragma once

#include "blind/model/clustering.hpp"
#include "blind/model/refit.hpp"
#include "support/random.hpp"

namespace hearsay::blind {

/// Invariants: the answers and the clustering have the same slots, and the model has the
/// clustering's clusters. Only the first admitted() slots ask; later ones came with known answers,
/// and wait for their turn.
class Tracked {
 public:
  explicit Tracked(const Run& running);

  const Run& run;

  [[nodiscard]] const AnswerGraph& answers() const { return answers_; }
  /// Once the run has no more use for them.
  AnswerGraph take_answers() { return std::move(answers_); }
  [[nodiscard]] const Clustering& clustering() const { return clustering_; }
  Clustering& clustering() { return clustering_; }
  [[nodiscard]] const NoiseModel& model() const { return model_; }
  [[nodiscard]] std::size_t size() const { return answers_.size(); }
  [[nodiscard]] std::size_t k() const { return clustering_.k(); }

  [[nodiscard]] std::size_t admitted() const { return admitted_; }
  /// The items that are neither admitted nor placed by other means.
  [[nodiscard]] std::size_t unseen() const { return closed_ ? 0 : run.n - admitted_; }
  /// Admits that many more items, drawn at random.
  void admit(std::size_t count);
  /// Admits an item that has no slot, once all that have one are admitted.
  Slot admit_item(Item item);
  /// Notes that all unseen items have been dealt with elsewhere.
  void close() { closed_ = true; }
  [[nodiscard]] bool closed() const { return closed_; }
  /// The slots from here on have their results from elsewhere, and are tracked only as witnesses.
  [[nodiscard]] Slot first_witness() const { return std::min(first_witness_, u32(size())); }

  /// Asks pairs of slots and records the answers, which it also leaves in `pairs`.
  void ask(Questions& pairs, bool new_round = true);
  /// The same, as Querier::ask_first() does.
  void ask_first(Questions& pairs, std::size_t count);
  /// Asks, in one round, the pairs within each set that have not been asked.
  void ask_within(std::span<const Group> sets);
  /// For answers that a block has had. Returned items are in slots from `first` on; the slots from
  /// `witnesses` on stayed in their blocks.
  void record_returned(std::span<const AnsweredPair> answers, Slot first, Slot witnesses);

  Cluster add_cluster(std::span<const Slot> core);
  /// Only before any item is admitted.
  void forget_clusters();
  /// Fits the model again and merges duplicate clusters, unless the model has been fixed.
  void refit(Fitted fitted = Fitted::rates_and_kinds);
  /// For when the answers held are no fair sample of the rates.
  void fix_model(std::optional<Model> rates = {});
  [[nodiscard]] bool model_fixed() const { return model_fixed_; }

  /// Whether so many of the items weighed so far are unassigned that a cluster may be missing.
  [[nodiscard]] bool many_unassigned() const;

  /// Roughly what the whole run needs per item, and whether the budget falls short of it.
  [[nodiscard]] double likely_cost() const;
  [[nodiscard]] bool tight() const { return run.policy().tight(likely_cost()); }

 private:
  [[nodiscard]] Questions by_items(const Questions& pairs) const;
  void record(Questions& pairs, Column<Answer> answers);

  AnswerGraph answers_;
  Clustering clustering_;
  NoiseModel model_;
  Permutation order_;
  std::uint64_t drawn_ = 0, admitted_ = 0;
  std::size_t kinds_tested_ = 0;
  Slot first_witness_ = alone;
  Tally answered_{1, 1};
  bool model_fixed_ = false, closed_ = false;
};

}  // namespace hearsay::blind
