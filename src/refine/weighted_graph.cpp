#include "refine/weighted_graph.hpp"

#include <limits>

#include "support/numbers.hpp"
#include "support/parallel.hpp"
#include "support/random.hpp"

namespace hearsay {

PairGraph::PairGraph(std::size_t size, std::span<const AnsweredPair> answers) : offsets_(size + 1) {
  for (const AnsweredPair& pair : answers) {
    ++offsets_[pair.a];
    ++offsets_[pair.b];
  }
  std::partial_sum(offsets_.begin(), offsets_.end(), offsets_.begin());
  links_.resize(offsets_.back());
  for (const auto& [a, b, answer] : answers) {
    links_[--offsets_[a]] = b << 2 | u32(answer);
    links_[--offsets_[b]] = a << 2 | u32(answer);
  }
}

WeightedGraph PairGraph::weighted(const std::array<Weight, 3>& weight) const {
  WeightedGraph graph{offsets_, {}, {}, std::vector<std::uint32_t>(offsets_.size() - 1, 1)};
  graph.targets.resize(links_.size());
  graph.weights.resize(links_.size());
  parallel_chunks(links_.size(), 1 << 18, [&](std::size_t begin, std::size_t end) {
    for (std::size_t e = begin; e < end; ++e) {
      graph.targets[e] = links_[e] >> 2;
      graph.weights[e] = weight[links_[e] & 3];
    }
  });
  return graph;
}

double PairGraph::nearby_listed(std::span<const AnsweredPair> answers) const {
  constexpr std::size_t sampled = 20'000;
  const auto links_of = [&](std::size_t v) {
    return std::span(links_).subspan(offsets_[v], offsets_[v + 1] - offsets_[v]);
  };
  Random random(0, Purpose::refine);
  double paths = 1;
  double closed = 0;
  for (std::size_t i = 0; i < std::min(sampled, 4 * answers.size()); ++i) {
    const AnsweredPair& apart = answers[random.below(answers.size())];
    const auto [v, w] = i % 2 == 0 ? Pair{apart.a, apart.b} : Pair{apart.b, apart.a};
    const std::uint32_t link = links_of(v)[random.below(links_of(v).size())];
    if (apart.answer != Answer::no || (link & 3) != u32(Answer::yes)) continue;
    paths += 1;
    closed += std::ranges::any_of(links_of(w),
                                  [&](std::uint32_t other) { return other >> 2 == link >> 2; })
                  ? 1
                  : 0;
  }
  return closed / paths;
}

std::size_t compact(Labels& labels) {
  constexpr Cluster unseen = std::numeric_limits<Cluster>::max();
  Labels number(labels.empty() ? 0 : std::ranges::max(labels) + std::size_t{1}, unseen);
  Cluster count = 0;
  for (Cluster& label : labels) {
    if (number[label] == unseen) number[label] = count++;
    label = number[label];
  }
  return count;
}

WeightedGraph contract(const WeightedGraph& graph, const Labels& labels, std::size_t count) {
  std::vector<std::uint32_t> begin(count + 1);
  for (const Cluster label : labels) ++begin[label];
  std::partial_sum(begin.begin(), begin.end(), begin.begin());
  std::vector<std::uint32_t> nodes(labels.size());
  for (std::size_t v = labels.size(); v-- > 0;) nodes[--begin[labels[v]]] = u32(v);

  constexpr std::size_t chunk = 2048;
  WeightedGraph coarse{
      std::vector<std::size_t>(count + 1), {}, {}, std::vector<std::uint32_t>(count)};
  std::vector<WeightedGraph> parts((count + chunk - 1) / chunk);
  PerThread<Accumulator> scratch;
  parallel_chunks(count, chunk, [&](std::size_t from, std::size_t to) {
    Accumulator& sums = scratch.local();
    WeightedGraph& part = parts[from / chunk];
    for (std::size_t c = from; c < to; ++c) {
      std::size_t links = 0;
      for (std::size_t i = begin[c]; i < begin[c + 1]; ++i) links += graph.degree(nodes[i]);
      sums.reset(std::min(links, count));
      for (std::size_t i = begin[c]; i < begin[c + 1]; ++i) {
        const std::uint32_t v = nodes[i];
        graph.prefetch(std::span(nodes).subspan(i), labels);
        coarse.mass[c] += graph.mass[v];
        for (std::size_t e = graph.offsets[v]; e < graph.offsets[v + 1]; ++e) {
          sums.add(labels[graph.targets[e]], graph.weights[e]);
        }
      }
      for (const Cluster other : sums.touched()) {
        if (other == c) continue;
        part.targets.push_back(other);
        part.weights.push_back(sums[other]);
        ++coarse.offsets[c + 1];
      }
    }
  });
  std::partial_sum(coarse.offsets.begin(), coarse.offsets.end(), coarse.offsets.begin());
  coarse.targets.resize(coarse.offsets.back());
  coarse.weights.resize(coarse.offsets.back());
  parallel_for(parts.size(), [&](std::size_t i) {
    std::ranges::copy(parts[i].targets, coarse.targets.data() + coarse.offsets[i * chunk]);
    std::ranges::copy(parts[i].weights, coarse.weights.data() + coarse.offsets[i * chunk]);
    parts[i] = {};
  });
  return coarse;
}

}  // namespace hearsay
