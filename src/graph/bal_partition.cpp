#include "graph/bal_partition.hpp"

#include "graph/k_means.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay {
namespace {

constexpr int cleaning_passes = 3;  // few vertices still move after those

std::vector<Group> densest_once(const BitGraph& graph, const std::vector<Group>& groups) {
  std::vector<BitGraph::Mask> masks;
  masks.reserve(groups.size());
  for (const Group& group : groups) masks.push_back(graph.mask_of(group));
  const Group all = indices(graph.size());
  const double background = graph.density();
  std::vector<Cluster> labels(graph.size());
  constexpr std::size_t vertices_per_task = 64;
  parallel_chunks(graph.size(), vertices_per_task, [&](std::size_t begin, std::size_t end) {
    std::vector<double> best(end - begin, -1);
    for (Cluster g = 0; g < groups.size(); ++g) {
      if (groups[g].empty()) continue;
      const auto degrees = graph.degrees({&all[begin], end - begin}, masks[g]);
      for (std::size_t v = begin; v < end; ++v) {
        // Two imagined pairs keep a tiny group from winning by one lucky edge.
        const double others = real(groups[g].size() - u32(BitGraph::holds(masks[g], v)));
        const double rate = (degrees[v - begin] + 2 * background) / (others + 2);
        if (rate <= best[v - begin]) continue;
        best[v - begin] = rate;
        labels[v] = g;
      }
    }
  });
  return groups_of(labels, groups.size());
}

}  // namespace

std::vector<Group> densest_groups(const BitGraph& graph, std::vector<Group> groups) {
  for (int pass = 0; pass < cleaning_passes; ++pass) groups = densest_once(graph, groups);
  return groups;
}

std::vector<Cluster> round_embedding(const Spectrum& spectrum, std::size_t dimensions,
                                     std::size_t h, std::uint64_t seed) {
  Points points(spectrum.size, std::min(dimensions, spectrum.values.size()));
  for (std::size_t d = 0; d < points.dimensions(); ++d) {
    const double scale = std::max(spectrum.values[d], 0.0);
    for (std::size_t v = 0; v < spectrum.size; ++v) {
      points.axis(d)[v] = static_cast<float>(scale * spectrum.at(d, v));
    }
  }
  return k_means(points, h, seed);
}

std::vector<Group> bal_partition(const BitGraph& graph, std::size_t h, std::uint64_t seed) {
  if (h == 1) return {indices(graph.size())};
  // Centred on its density, a graph of h clusters has h - 1 large eigenvalues.
  const Spectrum spectrum = top_eigenpairs(bit_operator(graph, graph.density()), h - 1, seed);
  return densest_groups(graph, groups_of(round_embedding(spectrum, h - 1, h, seed), h));
}

}  // namespace hearsay
