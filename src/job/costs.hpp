// What a job would take, for plan, where its records are not at hand.
#pragma once

#include <string>

#include "hearsay/options.hpp"

namespace hearsay {

struct Cost {
  double queries = 0, rounds = 0, memory = 0;
  std::string obstacle = {};  ///< empty if it can run
};

/// Of the options' algorithm, on k equal clusters at their error rate.
Cost estimate_without_hints(std::uint64_t n, const Options& options);

/// Simulates lists of neighbours, of which this share is in the item's cluster.
Cost estimate_hinted(std::uint64_t n, Options options, double share);

/// Takes the clusters that the list's scores suggest for the truth, and simulates an oracle on
/// them. Without scores, or an error rate, the whole list is the estimate. Sets `n`.
Cost estimate_list(const std::string& path, Options options, std::uint64_t& n);

}  // namespace hearsay
