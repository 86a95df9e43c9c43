// The paper's model, simulated: persistent, symmetric noise that stores no pairs.
#pragma once

#include <vector>

#include "hearsay/oracle.hpp"
#include "kernels/kernels.hpp"

namespace hearsay {

struct PlantedSpec {
  std::uint64_t n = 0;
  std::uint32_t k = 1;
  double miss = 0;       ///< the chance of "no" within a cluster
  double false_yes = 0;  ///< the chance of "yes" between clusters
  double strays = 0;
  double silent = 0;
  std::uint64_t seed = 1;
  std::vector<double> weights = {};  ///< relative cluster sizes; empty for equal ones
  std::vector<Cluster> labels = {};  ///< given labels, instead of k and weights
};

/// Cluster c has weight 1 / (c + 1)^exponent.
std::vector<double> zipf_weights(std::uint32_t k, double exponent);

class PlantedOracle final : public Oracle {
 public:
  explicit PlantedOracle(PlantedSpec spec);
  PlantedOracle(const PlantedOracle&) = delete;
  PlantedOracle& operator=(const PlantedOracle&) = delete;

  void ask(std::span<const Item> a, std::span<const Item> b, std::span<Answer> answers) override {
    kernels::planted_answers(model_, a, b, answers);
  }
  [[nodiscard]] bool thread_safe() const override { return true; }

  /// The true labels of the items first, first + 1, ...
  void truth(Item first, std::span<Cluster> labels) const {
    kernels::planted_labels(model_, first, labels);
  }

 private:
  std::vector<Cluster> labels_;
  std::vector<std::int32_t> bounds_;
  kernels::PlantedModel model_;
};

}  // namespace hearsay
