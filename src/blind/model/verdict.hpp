// From an item's evidence to where it belongs. Tracked items and blocks both end here.
#pragma once

#include "blind/model/prior.hpp"
#include "core/run.hpp"
#include "stats/noise_model.hpp"

namespace hearsay::blind {

/// The prior chances, as logarithms, of what is not among an item's candidates.
struct Remainder {
  float none = 0;                ///< in no known cluster
  float unlisted = log_of_zero;  ///< in a known cluster that is no candidate
};

struct Verdict {
  std::uint32_t best = alone;  ///< the likeliest candidate; `alone` for no known cluster
  float error = 1;             ///< the chance that this is wrong
  float unfit = 1;             ///< the chance that it is wrong, or that the item is not clear
  float none = 0;              ///< the chance of no known cluster
  float indifferent = 0;       ///< the chance that the item answers every cluster alike
  std::uint8_t kind = 0;       ///< the likeliest
};

/// Sums over the item's kinds. Also writes the chance of each of the `count` candidates.
Verdict weigh(const NoiseModel& model, const Evidence& evidence, std::size_t count,
              Remainder remainder, float* chances);

}  // namespace hearsay::blind
