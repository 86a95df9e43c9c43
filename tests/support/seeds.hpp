// HEARSAY_TEST_SEED shifts the seeds of the tests' data, of their oracles and of the solver.
#pragma once

#include <algorithm>
#include <cstdlib>
#include <numeric>
#include <string>

#include "core/planted.hpp"
#include "hearsay/options.hpp"

namespace hearsay {

inline std::uint64_t shifted(std::uint64_t seed) {
  constexpr std::uint64_t stride = 10'000;  // more seeds than any test takes
  static const char* const shift = std::getenv("HEARSAY_TEST_SEED");
  return seed + (shift == nullptr ? 0 : stride * std::stoull(shift));
}

inline PlantedSpec shifted(PlantedSpec spec) {
  spec.seed = shifted(spec.seed);
  return spec;
}

inline Options shifted(Options options) {
  options.seed = shifted(options.seed);
  return options;
}

/// A figure of quality over several seeds.
struct Spread {
  double least = 0, median = 0, mean = 0, most = 0;
};

/// Takes the figure for the seeds from 1 to `count`.
template <class Measure>
Spread over_seeds(std::size_t count, Measure measure) {
  std::vector<double> all(count);
  for (std::size_t i = 0; i < count; ++i)
    all[i] = static_cast<double>(measure(std::uint64_t{i + 1}));
  std::ranges::sort(all);
  const double sum = std::accumulate(all.begin(), all.end(), 0.0);
  return {all.front(), all[count / 2], sum / static_cast<double>(count), all.back()};
}

}  // namespace hearsay
