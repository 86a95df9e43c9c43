// Centred answer matrices, as the eigensolver sees them: a size and a product.
#pragma once

#include <functional>

#include "graph/bit_graph.hpp"
#include "hearsay/oracle.hpp"

namespace hearsay {

/// A symmetric matrix with entries of at most 1 in size.
struct Operator {
  std::size_t size = 0;
  std::function<void(const double* in, double* out)> multiply;
};

/// Entry (v, w) is 1 - centre on an edge and -centre elsewhere; the diagonal is zero.
/// The graph must outlive the operator.
Operator bit_operator(const BitGraph& graph, double centre);

/// Entry (a, b) is 1 - centre for "yes", -centre for "no", and zero without an answer.
Operator sparse_operator(std::size_t size, std::span<const AnsweredPair> answers, double centre);

}  // namespace hearsay
