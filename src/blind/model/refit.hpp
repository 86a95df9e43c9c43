// Fits the noise model to the answers among the representatives.
#pragma once

#include "blind/model/tallies.hpp"
#include "stats/noise_model.hpp"

namespace hearsay::blind {

/// The rates alone are the two pooled ones, with none of a pair of clusters.
enum class Fitted : std::uint8_t { rates, rates_and_kinds };

/// Also merges the clusters that prove to be one. `kinds_tested` is as for fit_kinds().
NoiseModel refit(const AnswerGraph& answers, Clustering& clustering, double answered,
                 std::size_t& kinds_tested, Fitted fitted = Fitted::rates_and_kinds);

}  // namespace hearsay::blind
