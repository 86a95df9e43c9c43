// Small dense systems, for those who fit a few parameters and need not compile Eigen for it.
#pragma once

#include <span>
#include <vector>

namespace hearsay {

/// Of a symmetric, positive definite matrix of `size` rows. Only its lower triangle is read.
std::vector<double> inverse_of(std::span<const double> matrix, std::size_t size);

}  // namespace hearsay
