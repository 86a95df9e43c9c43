// Measures a result by asking an expert about pairs that are drawn with known chances.
#pragma once

#include "measure/estimate.hpp"

namespace hearsay::measure {

struct Drawn {
  AnsweredPair pair;
  std::size_t stratum = 0;
};

struct Measure {
  Sample sample;
  std::vector<Drawn> drawn;
  Quality quality;
};

/// The labels have no gaps. Draws up to `count` pairs, and asks those whose answers are not known.
/// With a larger count, the same seed draws the same pairs and then more. Throws Interrupted if it
/// is stopped.
Measure measure(std::span<const Cluster> labels, std::size_t count, Oracle& expert,
                const Options& options, const Context& context);

}  // namespace hearsay::measure
