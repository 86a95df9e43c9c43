// For fits of a few parameters. Eigen's solvers would add a tenth to the time of a build.
#pragma once

#include <span>
#include <vector>

namespace hearsay {

/// Of a symmetric, positive definite matrix of `size` rows. Only its lower triangle is read.
std::vector<double> inverse_of(std::span<const double> matrix, std::size_t size);

bool is_positive_definite(std::span<const double> matrix, std::size_t size);

}  // namespace hearsay
