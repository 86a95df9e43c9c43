#include "stats/inverse.hpp"

#include <utility>

namespace hearsay {

// Gauss-Jordan elimination in place. A positive definite matrix needs no pivoting.
std::vector<double> inverse_of(std::span<const double> matrix, std::size_t size) {
  std::vector<double> cells(size * size);
  const auto at = [&](std::size_t i, std::size_t j) -> double& { return cells[i * size + j]; };
  for (std::size_t i = 0; i < size; ++i) {
    for (std::size_t j = 0; j <= i; ++j) at(i, j) = at(j, i) = matrix[i * size + j];
  }
  for (std::size_t pivot = 0; pivot < size; ++pivot) {
    const double scale = 1 / std::exchange(at(pivot, pivot), 1);
    for (std::size_t j = 0; j < size; ++j) at(pivot, j) *= scale;
    for (std::size_t i = 0; i < size; ++i) {
      if (i == pivot) continue;
      const double factor = std::exchange(at(i, pivot), 0);
      for (std::size_t j = 0; j < size; ++j) at(i, j) -= factor * at(pivot, j);
    }
  }
  return cells;
}

// By Sylvester's criterion: no pivot of the elimination is 0 or less.
bool is_positive_definite(std::span<const double> matrix, std::size_t size) {
  std::vector<double> cells(matrix.begin(), matrix.end());
  for (std::size_t pivot = 0; pivot < size; ++pivot) {
    if (!(cells[pivot * size + pivot] > 0)) return false;
    for (std::size_t i = pivot + 1; i < size; ++i) {
      const double factor = cells[i * size + pivot] / cells[pivot * size + pivot];
      for (std::size_t j = pivot + 1; j <= i; ++j)
        cells[i * size + j] -= factor * cells[j * size + pivot];
    }
  }
  return true;
}

}  // namespace hearsay
