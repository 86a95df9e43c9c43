#include "graph/operators.hpp"

#include <memory>

#include "kernels/kernels.hpp"
#include "stats/grade.hpp"
#include "support/grouping.hpp"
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
    constexpr std::size_t vertices_per_task = 512;
    parallel_chunks(n, vertices_per_task, [&](std::size_t begin, std::size_t end) {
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
  const auto rows = std::make_shared<Grouped<std::pair<Item, Answer>>>(
      group_by_ends<std::pair<Item, Answer>>(size, answers, [&](std::size_t row, Item other) {
        return std::pair(other, answers[row].answer);
      }));
  return {size, [rows, size, centre](const double* in, double* out) {
            const std::array weights{-centre, 1 - centre, 0.0};  // by the answer's sign
            for (std::size_t item = 0; item < size; ++item) {
              double sum = 0;
              for (const auto& [other, answer] : (*rows)[item])
                sum += weights[u32(sign_of(answer))] * in[other];
              out[item] = sum;
            }
          }};
}

}  // namespace hearsay
