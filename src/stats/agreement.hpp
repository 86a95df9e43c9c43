// How a list of answers falls within and between the clusters of a labelling.
#pragma once

#include "stats/rates.hpp"

namespace hearsay {

struct Agreement {
  std::array<std::array<std::uint64_t, grades>, 2> counts{};  ///< [within][answer]

  Agreement& operator+=(const Agreement& more);
  [[nodiscard]] Tally tally(bool within) const;
  /// The pairs, with or without an answer.
  [[nodiscard]] double listed(bool within) const;
  /// For each answer, how many of its pairs are within a cluster.
  [[nodiscard]] std::array<Tally, grades> same_by_grade() const;
};

Agreement count_agreement(std::span<const AnsweredPair> answers, std::span<const Cluster> labels);

}  // namespace hearsay
