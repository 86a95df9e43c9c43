// HEARSAY_TEST_SEED shifts the seeds of the tests' data, of their oracles and of the solver.
#pragma once

#include <cstdlib>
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

}  // namespace hearsay
