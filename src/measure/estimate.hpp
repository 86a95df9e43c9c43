// A result's pairwise precision and recall, from an expert's answers about a sample of each
// stratum.
#pragma once

#include "measure/strata.hpp"
#include "stats/rates.hpp"

namespace hearsay::measure {

struct Stratum {
  double pairs = 0;
  Tally said = {};
};
using Sample = std::array<Stratum, stratum_count>;

/// A median, and the bounds at 95%.
struct Estimate {
  double value = 0, low = 0, high = 1;
};

struct Quality {
  Estimate precision, recall;
};

Quality estimate(const Sample& sample);

}  // namespace hearsay::measure
