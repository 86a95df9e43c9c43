#include "refine/weighted_graph.hpp"

#include <limits>

#include "model/rates.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"
#include "support/random.hpp"

namespace hearsay {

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

PairGraph::PairGraph(std::size_t size, std::span<const AnsweredPair> answers)
    : links_(group_by_ends<std::uint32_t>(size, answers, [&](std::size_t row, Item other) {
        return other << 2 | u32(answers[row].answer);
      })) {}

WeightedGraph PairGraph::weighted(const std::array<Weight, 3>& weight) const {
  Column<Edge> edges(links_.values.size());
  parallel_each(edges.size(), [&](std::size_t e) {
    edges[e] = {links_.values[e] >> 2, static_cast<std::int32_t>(weight[links_.values[e] & 3])};
  });
  return {links_.begin, std::move(edges)};
}

std::optional<Answer> PairGraph::between(Item v, Item w) const {
  const std::span<const std::uint32_t> links = links_[v];
  const auto link = std::ranges::find(links, w, [](std::uint32_t each) { return each >> 2; });
  return link == links.end() ? std::nullopt : std::optional(static_cast<Answer>(*link & 3));
}

Listing PairGraph::listing(std::span<const AnsweredPair> answers) const {
  constexpr std::size_t walks = 4000;
  constexpr double local_factor = 4;  // short paths close this much more often than at random
  constexpr double by_luck = 8;       // closed walks
  struct Closed : Tally {
    double expected = 0;  ///< if the items had these degrees, but random partners
    [[nodiscard]] bool often() const { return yes > by_luck + local_factor * expected; }
  };
  Random random(0, Purpose::refine);
  // Walks of two steps close in neighbour lists and blocks, and of three between two sources.
  std::array<Closed, 2> by_steps;
  std::array<Tally, 3> by_answer;  // of the first pair, for two steps
  for (std::size_t walk = 0; walk < walks && !answers.empty(); ++walk) {
    const auto [start, second, answer] = answers[random.below(answers.size())];
    Item last = start;
    Item here = second;
    for (Closed& closed : by_steps) {
      const std::uint32_t step = links_[here][random.below(links_[here].size())];
      const Item next = step >> 2;
      if (next == last || next == start) break;
      const std::optional<Answer> home = between(next, start);
      closed += {home ? 1.0 : 0.0, 1};
      closed.expected += std::min(
          1.0, real(links_[start].size() * links_[next].size()) / real(links_.values.size()));
      const bool a_miss =
          !leans_yes(answer) && (step & 3) == u32(Answer::yes) && home == Answer::yes;
      if (last == start) by_answer[u32(sign_of(answer))] += {home && !a_miss ? 1.0 : 0.0, 1};
      last = std::exchange(here, next);
    }
  }
  if (!by_steps[0].often() && !by_steps[1].often()) return Listing::scattered;
  // A scattered "no" closes only when it is a miss, which the two other sides then show.
  const Tally& no = by_answer[u32(Answer::no)];
  const Tally& yes = by_answer[u32(Answer::yes)];
  return by_steps[0].often() && local_factor * no.rate() < yes.rate() ? Listing::by_cluster
                                                                      : Listing::by_likeness;
}

double PairGraph::nearby_listed(std::span<const AnsweredPair> answers) const {
  constexpr std::size_t sampled = 20'000;
  Random random(0, Purpose::refine);
  double paths = 1;
  double closed = 0;
  for (std::size_t i = 0; i < std::min(sampled, 4 * answers.size()); ++i) {
    const AnsweredPair& apart = answers[random.below(answers.size())];
    const auto [v, w] = i % 2 == 0 ? Pair{apart.a, apart.b} : Pair{apart.b, apart.a};
    const std::uint32_t link = links_[v][random.below(links_[v].size())];
    if (apart.answer != Answer::no || (link & 3) != u32(Answer::yes)) continue;
    paths += 1;
    closed += between(w, link >> 2) ? 1 : 0;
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

void contract(const WeightedGraph& graph, const Labels& labels, std::size_t count,
              WeightedGraph& coarse) {
  const Grouped<std::uint32_t> members = group_by<std::uint32_t>(
      count, (labels.size() + light_chunk - 1) / light_chunk, [&](std::size_t part, auto put) {
        for (std::size_t v = part * light_chunk;
             v < std::min(labels.size(), (part + 1) * light_chunk); ++v)
          put(labels[v], u32(v));
      });
  // A task gets room for all its nodes' edges, and what it does not need stays a gap.
  const std::size_t chunk = 1 + count * light_chunk / (graph.links + count);
  std::vector<std::size_t> room((count + chunk - 1) / chunk + 1);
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

}  // namespace hearsay
