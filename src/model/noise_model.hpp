// Yes-rates: one within clusters, one between them, and a rate of its own for each pair of
// clusters whose answers depart clearly from these.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "hearsay/result.hpp"

namespace hearsay {

/// The answers between two clusters. `b` may be the number of clusters, for the unplaced items.
struct Cell {
  Cluster a = 0, b = 0;
  double yes = 0, total = 0;
};

/// Whether two groups with the rate `between` are one cluster, given their `own` rate and the rate
/// between different clusters. If clusters are `blurred` within, a weaker likeness is enough.
bool alike(double between, double own, double different, bool blurred = false);

class NoiseModel {
 public:
  NoiseModel() = default;
  NoiseModel(Model base, std::size_t k);

  /// With no answers between clusters, noise is taken to be symmetric, given that a share
  /// `answered` of the pairs could be a "yes" at all. `different_yes` fixes that rate.
  static NoiseModel fit(std::span<const Cell> cells, std::size_t k, double answered = 1,
                        std::optional<double> different_yes = {});

  [[nodiscard]] const Model& base() const { return base_; }
  [[nodiscard]] bool uniform() const { return uniform_; }
  [[nodiscard]] double rate(Cluster a, Cluster b) const;
  /// The least information that an answer gives toward telling a cluster from another, in nats.
  [[nodiscard]] double least_information() const;

  /// Adds what answers from members of `asked` say for each cluster, against "none of them".
  void credit(Cluster asked, float yes, float no, float* scores) const {
    for (const Effect& effect : effects_[asked]) {
      scores[effect.cluster] += yes * effect.yes + no * effect.no;
    }
  }

  /// For each cluster, the lowest-numbered one that answers so much like it as to be the same.
  [[nodiscard]] std::vector<Cluster> twins(std::span<const Cell> cells, bool blurred = false) const;

  /// Gives further clusters the base rates.
  void resize(std::size_t k);

 private:
  struct Effect {
    Cluster cluster;
    double rate;
    float yes, no;
  };
  [[nodiscard]] Effect effect(Cluster cluster, double rate) const;

  Model base_;
  bool uniform_ = true;
  std::vector<std::vector<Effect>> effects_;  ///< per cluster asked; its own effect comes first
};

}  // namespace hearsay
