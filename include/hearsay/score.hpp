// Compares a clustering with the truth.
#pragma once

#include <cstdint>
#include <span>

#include "hearsay/oracle.hpp"

namespace hearsay {

struct Score {
  std::uint64_t misplaced = 0;  ///< items outside a greedy one-to-one matching of the clusters
  double ari = 1;               ///< adjusted Rand index
  double precision = 1;         ///< of pairs put together
  double recall = 1;
  double f1 = 1;
  double vi = 0;       ///< variation of information, in nats
  double b_cubed = 1;  ///< the F1 of each item's precision and recall, averaged over the items
};

/// The labels are arbitrary numbers. Throws InputError if the lengths differ.
[[nodiscard]] Score score(std::span<const Cluster> found, std::span<const Cluster> truth);

}  // namespace hearsay
