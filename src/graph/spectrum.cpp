#include "graph/spectrum.hpp"

#include <Spectra/SymEigsSolver.h>

#include <Eigen/Eigenvalues>
#include <optional>

#include "support/numbers.hpp"
#include "support/random.hpp"

namespace hearsay {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr Index dense_limit = 48;   // below this a full decomposition is as fast as Lanczos
constexpr double tolerance = 1e-2;  // rounding needs the subspace, not its last digits
// The bounds on the work of Lanczos and of the fallback. Eigenvalues that they cannot separate are
// too close to mean clusters.
constexpr Index max_restarts = 60;
constexpr int subspace_steps = 150;

Index index_of(std::size_t count) { return static_cast<Index>(count); }

MatrixXd times(const Operator& matrix, const MatrixXd& in) {
  MatrixXd out(in.rows(), in.cols());
  for (Index c = 0; c < in.cols(); ++c) matrix.multiply(in.col(c).data(), out.col(c).data());
  return out;
}

MatrixXd random_matrix(Index rows, Index columns, std::uint64_t seed) {
  Random random(seed, Purpose::eigen_start);
  MatrixXd values(rows, columns);
  for (Index i = 0; i < values.size(); ++i) values(i) = random.uniform() - 0.5;
  return values;
}

/// Gram-Schmidt, twice for accuracy.
void orthonormalise(MatrixXd& basis) {
  for (Index c = 0; c < basis.cols(); ++c) {
    for (int pass = 0; pass < 2; ++pass) {
      for (Index b = 0; b < c; ++b) basis.col(c) -= basis.col(b).dot(basis.col(c)) * basis.col(b);
    }
    basis.col(c).normalize();
  }
}

Spectrum pack(const VectorXd& values, const MatrixXd& vectors, Index count, EigenMethod method) {
  std::vector<std::uint32_t> order = indices(static_cast<std::size_t>(values.size()));
  std::ranges::stable_sort(order, [&](Index a, Index b) { return values(a) > values(b); });
  Spectrum spectrum{static_cast<std::size_t>(vectors.rows()), {}, {}, method};
  for (const Index c : std::span(order).first(static_cast<std::size_t>(count))) {
    spectrum.values.push_back(values(c));
    spectrum.vectors.insert(spectrum.vectors.end(), vectors.col(c).data(),
                            vectors.col(c).data() + vectors.rows());
  }
  return spectrum;
}

std::optional<Spectrum> dense(const Operator& matrix, Index count) {
  const Index n = index_of(matrix.size);
  const Eigen::SelfAdjointEigenSolver<MatrixXd> solver(times(matrix, MatrixXd::Identity(n, n)));
  if (solver.info() != Eigen::Success) return std::nullopt;
  return pack(solver.eigenvalues(), solver.eigenvectors(), count, EigenMethod::dense);
}

struct SpectraOperator {
  using Scalar = double;
  const Operator& matrix;
  [[nodiscard]] Index rows() const { return index_of(matrix.size); }
  [[nodiscard]] Index cols() const { return rows(); }
  void perform_op(const double* in, double* out) const { matrix.multiply(in, out); }
};

std::optional<Spectrum> lanczos(const Operator& matrix, Index count, std::uint64_t seed) {
  const Index n = index_of(matrix.size);
  SpectraOperator wrapped{matrix};
  Spectra::SymEigsSolver<SpectraOperator> solver(wrapped, count, std::min(n, 2 * count + 16));
  try {
    solver.init(random_matrix(n, 1, seed).data());
    solver.compute(Spectra::SortRule::LargestAlge, max_restarts, tolerance);
  } catch (const std::logic_error&) {  // how Spectra reports a zero matrix or a breakdown
    return std::nullopt;
  } catch (const std::runtime_error&) {
    return std::nullopt;
  }
  if (solver.info() != Spectra::CompInfo::Successful) return std::nullopt;

  // On low-rank input Spectra can report success with wrong pairs, so check them.
  const VectorXd values = solver.eigenvalues();
  const MatrixXd vectors = solver.eigenvectors();
  if (values.size() != count || !(values.cwiseAbs().maxCoeff() <= real(n))) return std::nullopt;
  const MatrixXd images = times(matrix, vectors);
  for (Index c = 0; c < count; ++c) {
    const double residual = (images.col(c) - values(c) * vectors.col(c)).norm();
    const bool unit = std::abs(vectors.col(c).norm() - 1) < tolerance;
    if (!unit || !(residual <= 3 * tolerance * (1 + std::abs(values(c))))) return std::nullopt;
  }
  return pack(values, vectors, count, EigenMethod::lanczos);
}

}  // namespace

Spectrum subspace_iteration(const Operator& matrix, std::size_t count, std::uint64_t seed) {
  const Index n = index_of(matrix.size);
  constexpr Index spare_vectors = 8;  // which speed up the last wanted ones
  constexpr int radius_steps = 20;    // of the power method; a rough radius will do
  MatrixXd basis = random_matrix(n, std::min(n, index_of(count) + spare_vectors), seed);
  // Shifting by the spectral radius makes the largest eigenvalues the largest in size too.
  MatrixXd probe = basis.col(0);
  for (int step = 0; step < radius_steps; ++step) probe = times(matrix, probe.normalized());
  const double shift = probe.norm() + 1;
  for (int step = 0; step < subspace_steps; ++step) {
    basis = times(matrix, basis) + shift * basis;
    orthonormalise(basis);
  }
  const MatrixXd small = basis.transpose().lazyProduct(times(matrix, basis));
  const Eigen::SelfAdjointEigenSolver<MatrixXd> solver(small);
  const Index kept = std::min(n, index_of(count));
  if (solver.info() != Eigen::Success) {
    return pack(small.diagonal(), basis, kept, EigenMethod::subspace);
  }
  return pack(solver.eigenvalues(), basis.lazyProduct(solver.eigenvectors()), kept,
              EigenMethod::subspace);
}

Spectrum top_eigenpairs(const Operator& matrix, std::size_t count, std::uint64_t seed) {
  const Index n = index_of(matrix.size);
  const Index wanted = std::min(n, index_of(count));
  if (wanted == 0) return {matrix.size, {}, {}};
  std::optional<Spectrum> found =
      n <= dense_limit || 2 * wanted >= n ? dense(matrix, wanted) : lanczos(matrix, wanted, seed);
  return found ? *std::move(found) : subspace_iteration(matrix, count, seed);
}

}  // namespace hearsay
