#include "refine/doubts.hpp"

#include <limits>

#include "refine/likelihood.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay {
namespace {

/// Lowers margins[i] to the margin, in nats, by which a node of `graph` keeps to its cluster or
/// keeps out of the cluster at the other end of open pair i. Each further pair on the same
/// decision counts as if the earlier ones had been answered as expected.
void weigh_decisions(const WeightedGraph& graph, const SizeTerm& term, const Labels& labels,
                     std::span<const Pair> ends, Model rates, std::vector<float>& margins) {
  std::vector<std::uint32_t> sizes(graph.size());
  for (std::size_t v = 0; v < graph.size(); ++v) sizes[labels[v]] += graph.mass(v);
  std::vector<std::size_t> begin(graph.size() + 1);
  for (const auto [a, b] : ends) {
    ++begin[a];
    ++begin[b];
  }
  std::partial_sum(begin.begin(), begin.end(), begin.begin());
  std::vector<std::uint32_t> sides(
      2 * ends.size());  // per node: 2 i, or 2 i + 1 at a pair's second end
  for (std::size_t i = ends.size(); i-- > 0;) {
    sides[--begin[ends[i].a]] = u32(2 * i);
    sides[--begin[ends[i].b]] = u32(2 * i + 1);
  }

  const double confirms = divergence(rates.same_yes, rates.different_yes);
  const double rejects = divergence(rates.different_yes, rates.same_yes);
  std::vector<float> by_side(sides.size(), std::numeric_limits<float>::max());
  PerThread<std::pair<Accumulator, Accumulator>> scratch;
  parallel_chunks(graph.size(), 256, [&](std::size_t from, std::size_t to) {
    auto& [sums, queued] = scratch.local();
    for (std::size_t v = from; v < to; ++v) {
      sums.gather(graph, v, labels);
      queued.reset(begin[v + 1] - begin[v]);
      const Cluster own = labels[v];
      const std::size_t mass = graph.mass(v);
      const auto earns = [&, &sums = sums](Cluster c) {
        return sums[c] + term.joining(sizes[c] - (c == own ? mass : 0), mass);
      };
      Weight rival = term(mass);
      for (const Cluster c : sums.touched()) rival = c == own ? rival : std::max(rival, earns(c));
      for (std::size_t s = begin[v]; s < begin[v + 1]; ++s) {
        const Pair pair = ends[sides[s] / 2];
        if (pair.a == pair.b) continue;
        const Cluster c = labels[sides[s] % 2 == 0 ? pair.b : pair.a];
        const double margin = real(earns(own) - (c == own ? rival : earns(c))) / nat;
        // Of two equally close decisions, asking the item's own cluster also rules out the rest.
        by_side[sides[s]] = static_cast<float>(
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

  const std::size_t clusters = std::ranges::max(state.labels) + std::size_t{1};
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

}  // namespace hearsay
