#include "refine/pair_graph.hpp"

#include "stats/rates.hpp"
#include "support/numbers.hpp"
#include "support/random.hpp"

namespace hearsay::refine {

PairGraph::PairGraph(std::size_t size, std::span<const AnsweredPair> answers)
    : links_(group_by_ends<std::uint32_t>(size, answers, [&](std::size_t row, Item other) {
        return other << 2 | u32(sign_of(answers[row].answer));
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
      closed.count(home.has_value());
      closed.expected += std::min(
          1.0, real(links_[start].size() * links_[next].size()) / real(links_.values.size()));
      const bool a_miss =
          !leans_yes(answer) && (step & 3) == u32(Answer::yes) && home == Answer::yes;
      if (last == start) by_answer[u32(sign_of(answer))].count(home && !a_miss);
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

}  // namespace hearsay::refine
