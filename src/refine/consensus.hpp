// For answers too weak to single out one partition. The likeliest partition is then a poor guide:
// it fits the noise, or is no clusters at all. So partitions are drawn from the posterior, with the
// rates refitted to each, and items go together if they often did in the draws.
#pragma once

#include "refine/likelihood.hpp"

namespace hearsay::refine {

/// Below this agreement with the draws, a partition is mostly their noise.
inline constexpr double least_agreement = 0.12;

struct Consensus {
  Labels labels;
  std::vector<float> confidence = {};  ///< the share of the draws that agree on each item
  Fit fit = {};                        ///< averaged over the draws
  double agreement = 0;                ///< the mean adjusted Rand index of `labels` with the draws
};

/// The partition that agrees best with some draws. It has no fit.
Consensus agree(const std::vector<Labels>& drawn, Random& random);

/// Runs a chain from each start, and trusts the one that predicts the answers best. The prior
/// expects no more clusters than a concentration of exp(`max_log_alpha`) gives.
Consensus consensus(const RefineTask& task, const std::vector<Labels>& starts,
                    double max_log_alpha);

}  // namespace hearsay::refine
