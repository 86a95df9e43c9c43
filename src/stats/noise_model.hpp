// What an answer means: a rate of "yes" within clusters, one between them, and a rate of its own
// for each pair of clusters whose answers depart clearly from these. Beside these clear items there
// may be other kinds, with rates of their own.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "stats/calibration.hpp"
#include "support/numbers.hpp"

namespace hearsay {

/// The answers between two clusters. `b` may be the number of clusters, for the unassigned items.
struct Cell : Tally {
  Cluster a = 0, b = 0;
};

/// A kind of item, with the rates at which the clusters' representatives say "yes" to it.
struct Kind {
  double share = 1;
  Model rates;
  /// If not, its two rates are one, and no answers can place it.
  [[nodiscard]] bool placeable() const { return rates.same_yes != rates.different_yes; }
};

inline constexpr std::size_t max_kinds = 3;
using ByKind = std::array<float, max_kinds>;

/// An item's answers so far, in nats. The memory is the caller's.
struct Evidence {
  float* scores;  ///< [kind * stride + candidate]: the log prior, and what speaks for it
  std::size_t stride;
  ByKind* baseline;  ///< for each kind, if the item is in none of the clusters asked
};

/// Invariants: every rate is strictly between 0 and 1; kind 0 is the clear items, with the base
/// rates; rate(a, b) is rate(b, a).
class NoiseModel {
 public:
  NoiseModel() : NoiseModel({0.5, 0.5}, 0) {}
  NoiseModel(Model base, std::size_t k, double answered = 1);

  /// With no answers between clusters, noise is taken to be symmetric, given that a share
  /// `could_be_yes` of the pairs could be a "yes" at all. `different_yes` fixes that rate.
  static NoiseModel fit(std::span<const Cell> cells, std::size_t k, double could_be_yes = 1,
                        std::optional<double> different_yes = {});
  /// Gives further clusters the base rates.
  void resize(std::size_t k);
  /// The share of questions that get an answer.
  void set_answered(double share) { answered_ = share; }
  /// The variance of items' yes-counts, over what independent errors would give.
  void set_dispersion(double dispersion) { dispersion_ = dispersion; }
  /// Makes use of scores, given how many pairs with each answer are in one cluster.
  void set_grades(const std::array<Tally, grades>& same);
  /// Adds kinds beside the clear one, which gets the remaining share.
  void set_kinds(std::span<const Kind> others);

  [[nodiscard]] const Model& base() const { return kinds_[0].rates; }
  [[nodiscard]] std::span<const Kind> kinds() const { return kinds_; }
  [[nodiscard]] float log_share(std::size_t kind) const { return log_shares_[kind]; }
  [[nodiscard]] double rate(Cluster a, Cluster b) const;
  /// The rate between a cluster and the one that looks most like it.
  [[nodiscard]] double rival_rate(Cluster cluster) const;
  /// The log-probability of an item's answers, of whatever placeable kind it is, from clusters with
  /// which clear items have this rate.
  [[nodiscard]] double log_likelihood(Tally tally, double rate) const;
  [[nodiscard]] double answered() const { return answered_; }
  [[nodiscard]] double dispersion() const { return dispersion_; }
  [[nodiscard]] bool overdispersed() const;
  /// Whether all items and all pairs of clusters are answered alike.
  [[nodiscard]] bool is_even() const;
  /// Whether the base rates say all, which is what the vector kernels need.
  [[nodiscard]] bool has_two_rates() const;

  /// The nats that a question gives, on average, against an item's hardest rival, when it asks its
  /// own cluster.
  [[nodiscard]] double confirms(Cluster cluster, std::size_t kind = 0) const;
  /// The same for the base rates alone, and when it asks another cluster.
  [[nodiscard]] double confirms() const;
  [[nodiscard]] double rejects(std::size_t kind = 0) const;
  /// The least of all these.
  [[nodiscard]] double least_information() const;

  /// Adds an answer, `times` over, from representatives of `asked`. `place` gives a cluster's
  /// candidate number.
  template <class Place>
  void credit(Cluster asked, Answer answer, const Evidence& to, Place place,
              float times = 1) const {
    for (const Effect& effect : effects_[asked]) {
      const ByKind& nats = tables_[effect.table][u32(answer)].log_ratio;
      float* const scores = to.scores + place(effect.cluster);
      for (std::size_t kind = 0; kind < kinds_.size(); ++kind)
        scores[kind * to.stride] += times * nats[kind];
    }
    for (std::size_t kind = 1; kind < kinds_.size(); ++kind)
      (*to.baseline)[kind] += times * baseline_[u32(answer)][kind];
  }
  /// The same from a partner that is a clear member of `asked` only with the chance `trust`. If
  /// both are elsewhere, they are together with the chance `together`. Candidates are clusters.
  void credit_partner(Cluster asked, Answer answer, float trust, float together,
                      const Evidence& to) const;
  /// Adds the answers that some clear items have from `asked` to their scores, which are laid out
  /// by cluster and then by item.
  void credit(Cluster asked, std::span<const float> yes, std::span<const float> no,
              float* scores) const;

  /// For each cluster, the lowest-numbered one that answers so much like it as to be the same.
  [[nodiscard]] std::vector<Cluster> duplicates(std::span<const Cell> cells) const;

 private:
  struct Effect {
    Cluster cluster;
    std::uint32_t table;  ///< 0 for the base rate within a cluster
  };
  struct Meaning {
    ByKind ratio, log_ratio;  ///< against an answer between unrelated clusters
  };

  /// The rate for a kind, where clear items have `rate`.
  [[nodiscard]] double rate_for(std::size_t kind, double rate) const;
  [[nodiscard]] double chance(Answer answer, double rate) const;
  [[nodiscard]] double information(double rate, double against) const;
  void tabulate();

  std::vector<Kind> kinds_;
  std::optional<ByGrade> graded_nats_;  ///< without them, a score counts as its sign
  double grade_gain_ = 1;               ///< the information in scores, over that in their signs
  ByKind log_shares_{};
  double answered_ = 1, dispersion_ = 1;
  std::vector<std::vector<Effect>> effects_;  ///< per cluster asked; its own effect comes first
  std::vector<double> rates_;                 ///< per table
  std::vector<std::array<Meaning, grades>> tables_;  ///< by answer
  std::vector<ByKind> baseline_;                     ///< by answer
};

}  // namespace hearsay
