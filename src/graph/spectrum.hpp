// The largest eigenpairs of an operator.
#pragma once

#include <vector>

#include "graph/operators.hpp"

namespace hearsay {

enum class EigenMethod { dense, lanczos, subspace };

struct Spectrum {
  std::size_t size = 0;
  std::vector<double> values;   ///< falling
  std::vector<double> vectors;  ///< one after another, `size` entries each
  EigenMethod method = EigenMethod::dense;

  [[nodiscard]] double at(std::size_t pair, std::size_t v) const {
    return vectors[pair * size + v];
  }
};

/// Always returns min(count, size) pairs. Small operators go to Eigen's dense solver and others
/// to Spectra; if either fails or leaves a large residual, subspace iteration takes over.
Spectrum top_eigenpairs(const Operator& matrix, std::size_t count, std::uint64_t seed);

/// The fallback: slow, but indifferent to low rank and repeated eigenvalues.
Spectrum subspace_iteration(const Operator& matrix, std::size_t count, std::uint64_t seed);

}  // namespace hearsay
