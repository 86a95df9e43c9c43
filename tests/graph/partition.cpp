// BalPartition and the eigensolvers under it.
#include "graph/bal_partition.hpp"
#include "simulation.hpp"
#include "support/numbers.hpp"

using namespace hearsay;

namespace {

double worst_residual(const Operator& matrix, const Spectrum& spectrum) {
  double worst = 0;
  std::vector<double> product(matrix.size);
  for (std::size_t pair = 0; pair < spectrum.values.size(); ++pair) {
    matrix.multiply(&spectrum.vectors[pair * matrix.size], product.data());
    double squares = 0;
    for (std::size_t v = 0; v < matrix.size; ++v) {
      squares += std::pow(product[v] - spectrum.values[pair] * spectrum.at(pair, v), 2);
    }
    worst = std::max(worst, std::sqrt(squares));
  }
  return worst;
}

}  // namespace

TEST_CASE("both operators give the product that the definition gives") {
  const BitGraph graph = graph_of({333, 3, 0.2, 0.2});
  std::vector<AnsweredPair> answers;
  std::vector<double> in(333);
  std::vector<double> wanted(333);
  for (Item v = 0; v < 333; ++v) in[v] = std::sin(v);
  for (Item v = 0; v < 333; ++v) {
    for (Item w = 0; w < 333; ++w) {
      if (w != v) wanted[v] += ((graph.has(v, w) ? 1 : 0) - 0.3) * in[w];
      if (w < v) answers.push_back({v, w, graph.has(v, w) ? Answer::yes : Answer::no});
    }
  }
  for (const Operator& matrix : {bit_operator(graph, 0.3), sparse_operator(333, answers, 0.3)}) {
    std::vector<double> out(333);
    matrix.multiply(in.data(), out.data());
    double worst = 0;
    for (Item v = 0; v < 333; ++v) worst = std::max(worst, std::abs(out[v] - wanted[v]));
    CHECK(worst < 1e-3);
  }
}

TEST_CASE("low rank, repeated eigenvalues and a zero matrix have the right spectrum") {
  for (const Item size : {40U, 100U, 600U}) {
    for (const Item blocks : {1U, 4U, 20U}) {
      INFO(size, " items in ", blocks, " blocks");
      PlantedSpec spec{size};
      for (Item item = 0; item < size; ++item) spec.labels.push_back(item % blocks);
      const BitGraph graph = graph_of(spec);
      const Operator matrix = bit_operator(graph, 0);
      const Spectrum spectrum = top_eigenpairs(matrix, blocks + 1, 1);
      REQUIRE(spectrum.values.size() == blocks + 1);
      CHECK(spectrum.values[0] == doctest::Approx(real(size) / blocks - 1).epsilon(1e-3));
      CHECK(spectrum.values[blocks - 1] == doctest::Approx(real(size) / blocks - 1).epsilon(1e-3));
      CHECK(spectrum.values[blocks] == doctest::Approx(-1).epsilon(0.01));
      CHECK(worst_residual(matrix, spectrum) < 0.01 * size);
    }
    const BitGraph empty(size);
    CHECK(top_eigenpairs(bit_operator(empty, 0), 3, 1).values[0] == doctest::Approx(0));
  }
}

TEST_CASE("the fallback agrees with Spectra") {
  const BitGraph graph = graph_of({700, 4, 0.2, 0.2});
  const Operator matrix = bit_operator(graph, 0.2);
  const Spectrum fast = top_eigenpairs(matrix, 4, 1);
  const Spectrum slow = subspace_iteration(matrix, 4, 1);
  CHECK(fast.method == EigenMethod::lanczos);
  for (std::size_t i = 0; i < 4; ++i) {
    CHECK(fast.values[i] == doctest::Approx(slow.values[i]).epsilon(0.01));
  }
}

TEST_CASE("both roundings recover planted clusters") {
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    for (const double error : {0.0, 0.2}) {
      const PlantedSpec spec{.n = 1200, .k = 6, .miss = error, .false_yes = error, .seed = seed};
      const BitGraph graph = graph_of(spec);
      CHECK(score_groups(bal_partition(graph, 6, shifted(seed)), truth_of(spec)).misplaced == 0);
      CHECK(score_groups(vu_partition(graph, 6, shifted(seed)), truth_of(spec)).misplaced == 0);
    }
  }
}

TEST_CASE("triangles tell clusters from noise") {
  CHECK(std::abs(graph_of({500, 5, 0.5, 0.5}).triangle_excess()) < 4);
  CHECK(graph_of({500, 5, 0.35, 0.35}).triangle_excess() > 6);
}
