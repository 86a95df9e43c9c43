// Vu's split-and-project algorithm ("A simple SVD algorithm for finding hidden partitions").
#include "graph/bal_partition.hpp"
#include "graph/k_means.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"
#include "support/random.hpp"

namespace hearsay {
namespace {

/// Restricts a product to the rows marked with `side`.
void keep(std::vector<double>& values, const std::vector<Cluster>& part, Cluster side) {
  for (std::size_t v = 0; v < values.size(); ++v) values[v] = part[v] == side ? values[v] : 0;
}

}  // namespace

std::vector<Group> vu_partition(const BitGraph& graph, std::size_t h, std::uint64_t seed) {
  const std::size_t n = graph.size();
  if (h == 1 || n < 4 * h) return bal_partition(graph, h, seed);

  // Split at random: the rows Z, and two sets of columns Y1 and Y2.
  enum : Cluster { rows, trained, projected };
  Random random(seed, Purpose::rounding);
  Group order = indices(n);
  random.shuffle(order);
  std::vector<Cluster> part(n);
  for (std::size_t i = 0; i < n; ++i)
    part[order[i]] = i < n / 2 ? rows : i < 3 * n / 4 ? trained : projected;

  // The left singular vectors of the block Z x Y1 are the eigenvectors of its Gram matrix.
  const Operator whole = bit_operator(graph, graph.density());
  const Operator gram{n, [&](const double* in, double* out) {
                        std::vector<double> x(in, in + n);
                        std::vector<double> y(n);
                        keep(x, part, rows);
                        whole.multiply(x.data(), y.data());
                        keep(y, part, trained);
                        whole.multiply(y.data(), x.data());
                        keep(x, part, rows);
                        for (std::size_t v = 0; v < n; ++v) out[v] = x[v] / real(n);
                      }};
  const Spectrum basis = top_eigenpairs(gram, h - 1, seed);

  // Project the columns Y2, which did not shape the basis, and group them by distance.
  const Group columns = groups_of(part, 3)[projected];
  Points points(columns.size(), h - 1);
  for (std::size_t d = 0; d + 1 < h; ++d) {
    std::vector<double> image(n);
    whole.multiply(&basis.vectors[d * n], image.data());
    for (std::size_t i = 0; i < columns.size(); ++i)
      points.axis(d)[i] = static_cast<float>(image[columns[i]]);
  }
  std::vector<Group> groups = groups_of(k_means(points, h, seed), h);
  for (Group& group : groups) group = pick(columns, group);

  // Vu repeats the split until all vertices are covered; extending by density does that at once.
  return densest_groups(graph, std::move(groups));
}

}  // namespace hearsay
