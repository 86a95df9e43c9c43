// What the answers about a sample say: several chains, and the chance that any two items are one.
#pragma once

#include "blind/explore/chain.hpp"
#include "refine/consensus.hpp"

namespace hearsay::blind {

/// The most items of an ensemble. Its chances take 16 MB, and a tenth of a second each round.
inline constexpr std::size_t largest_ensemble = 2000;

/// The one clustering that stands for an ensemble.
struct Estimate {
  std::vector<Cluster> labels;  ///< below the number of items
  std::vector<float> errors;
  Model rates;
  double agreement = 0;  ///< its mean adjusted Rand index with the draws
};

class Ensemble {
 public:
  /// `start` has a label below its length, or `alone`, for each item.
  Ensemble(std::span<const Cluster> start, const Presumption& presumed, std::uint64_t seed);

  /// Takes all answers so far, and draws anew. `effort` multiplies the draws.
  void update(std::span<const AnsweredPair> answers, std::size_t effort = 1);

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] Model rates() const { return rates_; }
  /// For each item, the chance that it is in one cluster with this one.
  [[nodiscard]] std::span<const float> together(std::size_t item) const {
    return {&together_[item * size_], size_};
  }
  /// Labels such that the pairs within a group are together with about this chance or more.
  [[nodiscard]] std::vector<Cluster> groups_above(float chance) const;
  [[nodiscard]] Estimate estimate() const;

 private:
  void add(std::span<const Conditionals> draws, float weight);

  /// Moves the items beyond the largest clusters that are allowed to the likeliest of those.
  void limit(Estimate& found) const;

  std::size_t size_, most_clusters_;
  Random random_;
  std::vector<Chain> chains_;
  std::vector<float> together_;
  std::vector<refine::Labels> drawn_;
  Model rates_;
};

}  // namespace hearsay::blind
