#include "graph/operators.hpp"

#include <Eigen/SparseCore>
#include <memory>

#include "kernels/kernels.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay {

Operator bit_operator(const BitGraph& graph, double centre) {
  const auto multiply = [&graph, centre](const double* in, double* out) {
    // The vector is rounded to integers, whose sums do not depend on the vector width. Scaling
    // by the 1-norm keeps every partial sum below 2^31.
    const std::size_t n = graph.size();
    double norm = 1e-300;
    for (std::size_t v = 0; v < n; ++v) norm += std::abs(in[v]);
    if (!std::isfinite(norm)) {  // Spectra's breakdown, which the residuals will show
      std::fill_n(out, n, NAN);
      return;
    }
    const double unit = norm * 0x1p-30;
    std::vector<std::int32_t> values(64 * graph.words());
    double total = 0;
    for (std::size_t v = 0; v < n; ++v) {
      values[v] = static_cast<std::int32_t>(in[v] / unit + std::copysign(0.5, in[v]));
      total += values[v];
    }
    std::vector<std::int32_t> sums(n);
    parallel_chunks(n, 512, [&](std::size_t begin, std::size_t end) {
      kernels::sum_at_bits(graph.row(begin).data(), graph.words(), values.data(),
                           {&sums[begin], end - begin});
      for (std::size_t v = begin; v < end; ++v) {
        out[v] = unit * (sums[v] - centre * (total - values[v]));
      }
    });
  };
  return {graph.size(), multiply};
}

Operator sparse_operator(std::size_t size, std::span<const AnsweredPair> answers, double centre) {
  std::vector<Eigen::Triplet<double>> entries;
  for (const auto& [a, b, answer] : answers) {
    if (answer == Answer::none) continue;
    const double value = (answer == Answer::yes ? 1 : 0) - centre;
    entries.emplace_back(static_cast<int>(a), static_cast<int>(b), value);
    entries.emplace_back(static_cast<int>(b), static_cast<int>(a), value);
  }
  const auto n = static_cast<Eigen::Index>(size);
  const auto matrix = std::make_shared<Eigen::SparseMatrix<double, Eigen::RowMajor>>(n, n);
  matrix->setFromTriplets(entries.begin(), entries.end());
  return {size, [matrix, n](const double* in, double* out) {
            Eigen::Map<Eigen::VectorXd>(out, n).noalias() =
                *matrix * Eigen::Map<const Eigen::VectorXd>(in, n);
          }};
}

}  // namespace hearsay
