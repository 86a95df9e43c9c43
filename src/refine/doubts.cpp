#include "refine/doubts.hpp"

#include <limits>

#include "refine/likelihood.hpp"
#include "support/grouping.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay::refine {
namespace {

/// Lowers margins[i] to the margin, in nats, by which a node of `graph` keeps to its cluster or
/// keeps out of the cluster at the other end of open pair i. Each further pair on the same
/// decision counts as if the earlier ones had been answered as expected.
void weigh_decisions(const WeightedGraph& graph, const SizeTerm& term, const Labels& labels,
                     std::span<const Pair> ends, Model rates, std::vector<float>& margins) {
  const std::vector<std::uint32_t> sizes = graph.masses_by(labels);
  // Per node: 2 i for pair i, or 2 i + 1 at its second end.
  const auto sides =
      group_by<std::uint32_t>(graph.size(), ends.size(), light_chunk, [&](std::size_t i, auto put) {
        put(ends[i].a, u32(2 * i));
        put(ends[i].b, u32(2 * i + 1));
      });

  const double confirms = divergence(rates.same_yes, rates.different_yes);
  const double rejects = divergence(rates.different_yes, rates.same_yes);
  std::vector<float> by_side(2 * ends.size(), std::numeric_limits<float>::max());
  PerThread<std::pair<Accumulator, Accumulator>> scratch;
  constexpr std::size_t nodes_per_task = 256;
  parallel_chunks(graph.size(), nodes_per_task, [&](std::size_t from, std::size_t to) {
    auto& [sums, queued] = scratch.local();
    for (std::size_t v = from; v < to; ++v) {
      sums.gather(graph, v, labels);
      queued.reset(sides[v].size());
      const Cluster own = labels[v];
      const std::size_t mass = graph.mass(v);
      const auto earns = [&, &sums = sums](Cluster c) {
        return sums[c] + term.joining(sizes[c] - (c == own ? mass : 0), mass);
      };
      Weight rival = term(mass);
      for (const Cluster c : sums.touched()) rival = c == own ? rival : std::max(rival, earns(c));
      for (const std::uint32_t side : sides[v]) {
        const Pair pair = ends[side / 2];
        if (pair.a == pair.b) continue;
        const Cluster c = labels[side % 2 == 0 ? pair.b : pair.a];
        const double margin = real(earns(own) - (c == own ? rival : earns(c))) / nat;
        // Of two equally close decisions, asking the item's own cluster also rules out the rest.
        by_side[side] = static_cast<float>(
            margin + real(queued[c]) * (c == own ? confirms : rejects) + (c == own ? 0 : 0.5));
        queued.add(c, 1);
      }
    }
  });
  for (std::size_t i = 0; i < ends.size(); ++i) {
    margins[i] = std::min({margins[i], by_side[2 * i], by_side[2 * i + 1]});
  }
}

}  // namespace

std::vector<std::uint32_t> most_doubtful(const Refined& state, std::span<const AnsweredPair> pairs,
                                         std::span<const std::uint32_t> open, std::size_t count,
                                         double enough) {
  const auto& [graph, term] = state.utility;
  std::vector<float> margins(open.size(), std::numeric_limits<float>::max());
  std::vector<Pair> ends;
  ends.reserve(open.size());
  for (const std::uint32_t i : open) ends.push_back({pairs[i].a, pairs[i].b});
  weigh_decisions(graph, term, state.labels, ends, state.rates, margins);

  const std::size_t clusters = bound_of(state.labels);
  for (Pair& pair : ends) pair = {state.labels[pair.a], state.labels[pair.b]};
  WeightedGraph coarse;
  contract(graph, state.labels, clusters, coarse);
  weigh_decisions(coarse, term, indices(clusters), ends, state.rates, margins);

  std::vector<std::uint32_t> order = indices(open.size());
  std::erase_if(order, [&](std::uint32_t i) { return margins[i] >= enough; });
  std::ranges::stable_sort(order, {}, [&](std::uint32_t i) { return margins[i]; });
  order.resize(std::min(count, order.size()));
  for (std::uint32_t& i : order) i = open[i];
  return order;
}

}  // namespace hearsay::refine
