#include "refine/weighted_graph.hpp"

#include <limits>

#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay::refine {

namespace {

/// Adds up the edges that share a target, as far as a small table remembers them and their sum
/// fits, and returns how many are left. What earlier calls left in the table does no harm.
std::uint32_t merge_edges(std::span<Edge> edges, std::vector<std::uint32_t>& places) {
  constexpr std::size_t remembered = 8192;  // stays in the cache
  places.resize(remembered);
  std::uint32_t kept = 0;
  for (const Edge edge : edges) {
    std::uint32_t& place = places[edge.target % remembered];
    if (place < kept && edges[place].target == edge.target &&
        std::abs(Weight{edges[place].weight} + edge.weight) <= INT32_MAX) {
      edges[place].weight += edge.weight;
    } else {
      edges[place = kept++] = edge;
    }
  }
  return kept;
}

}  // namespace

WeightedGraph::WeightedGraph(std::span<const std::size_t> begin, Column<Edge> lists)
    : nodes(begin.size() - 1), edges(std::move(lists)), links(edges.size()) {
  parallel_each(size(), [&](std::size_t v) {
    nodes[v] = {begin[v], u32(begin[v + 1] - begin[v]), 1};
  });
}

std::size_t compact(Labels& labels) {
  constexpr Cluster unseen = std::numeric_limits<Cluster>::max();
  Labels number(bound_of(labels), unseen);
  Cluster count = 0;
  for (Cluster& label : labels) {
    if (number[label] == unseen) number[label] = count++;
    label = number[label];
  }
  return count;
}

void contract(const WeightedGraph& graph, const Labels& labels, std::size_t count,
              WeightedGraph& coarse) {
  const Grouped<std::uint32_t> members = places_by_key(labels, count);
  // A task gets room for all its nodes' edges, and what it does not need stays a gap.
  const std::size_t chunk = 1 + count * light_chunk / (graph.links + count);
  std::vector<std::size_t> room(chunks_in(count, chunk) + 1);
  const auto members_of = [&](std::size_t from, std::size_t to) {
    return std::span(members.values)
        .subspan(members.begin[from], members.begin[to] - members.begin[from]);
  };
  parallel_chunks(count, chunk, [&](std::size_t from, std::size_t to) {
    std::size_t links = 0;
    for (const std::uint32_t v : members_of(from, to)) links += graph.nodes[v].degree;
    room[from / chunk + 1] = links;
  });
  std::partial_sum(room.begin(), room.end(), room.begin());
  coarse.edges.clear();
  coarse.edges.resize(room.back());
  coarse.nodes.resize(count);
  PerThread<std::vector<std::uint32_t>> scratch;
  coarse.links = parallel_sum(count, chunk, [&](std::size_t from, std::size_t to) {
    std::size_t first = room[from / chunk];
    std::span<const std::uint32_t> next = members_of(from, to);
    for (std::size_t c = from; c < to; ++c) {
      Edge* const edges = coarse.edges.data() + first;
      std::size_t degree = 0;
      std::uint32_t mass = 0;
      for (const std::uint32_t v : members[c]) {
        graph.prefetch(next, labels);
        next = next.subspan(1);
        mass += graph.mass(v);
        for (const auto [target, weight] : graph.edges_of(v)) {
          const Cluster other = labels[target];
          edges[degree] = {other, weight};
          degree += other != c ? 1 : 0;
        }
      }
      coarse.nodes[c] = {first, merge_edges({edges, degree}, scratch.local()), mass};
      first += coarse.nodes[c].degree;
    }
    return first - room[from / chunk];
  });
}

}  // namespace hearsay::refine
