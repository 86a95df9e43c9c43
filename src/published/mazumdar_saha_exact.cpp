// Mazumdar and Saha, "Clustering with Noisy Queries": the query-optimal algorithm.
#include <bit>

#include "published/peng_zhang.hpp"
#include "published/predecessors.hpp"
#include "support/numbers.hpp"

namespace hearsay::published {
namespace {

using Set = std::uint64_t;
constexpr std::size_t largest_pool = exact_max_pool + 8;  // an unlucky draw needs a few more

/// Branch and bound over the vertices: each is in, out, or still open.
struct Heaviest {
  std::span<const Set> plus;
  Set best = 0;
  int best_weight = 0;

  [[nodiscard]] int tie(int v, Set to) const {
    return 2 * std::popcount(plus[u32(v)] & to) - std::popcount(to & ~(Set{1} << v));
  }

  void search(Set in, Set open, int weight) {
    if (weight > best_weight) {
      best_weight = weight;
      best = in;
    }
    // In a heaviest subgraph no vertex has a negative tie, even if all its open friends join.
    int twice_bound = 2 * weight;
    int pivot = -1;
    int most = -1;
    for (Set rest = in | open; rest != 0; rest &= rest - 1) {
      const int v = std::countr_zero(rest);
      const int friends = std::popcount(plus[u32(v)] & open);
      const int hope = tie(v, in) + friends;
      if ((in >> v & 1) != 0) {
        if (hope < 0) return;
      } else if (hope <= 0) {
        open &= ~(Set{1} << v);
      } else {
        twice_bound += std::max(0, 2 * tie(v, in) + friends);
        if (hope > most) std::tie(most, pivot) = std::pair(hope, v);
      }
    }
    if (pivot < 0 || twice_bound <= 2 * best_weight) return;
    const Set bit = Set{1} << pivot;
    search(in | bit, open & ~bit, weight + tie(pivot, in));
    search(in, open & ~bit, weight);
  }
};

/// The pool's heaviest subgraph, if it has at least `size` items.
Items heaviest_of(Session& session, std::span<const Item> pool, std::size_t size) {
  if (pool.size() < size) return {};
  const BitGraph graph = session.sample_graph(pool);
  std::vector<Set> plus;
  for (std::size_t v = 0; v < pool.size(); ++v) plus.push_back(graph.row(v)[0]);
  const Set heaviest = heaviest_subgraph(plus);
  if (u32(std::popcount(heaviest)) < size) return {};
  Items taken;
  for (Set rest = heaviest; rest != 0; rest &= rest - 1)
    taken.push_back(pool[u32(std::countr_zero(rest))]);
  return taken;
}

}  // namespace

std::uint64_t heaviest_subgraph(std::span<const std::uint64_t> plus) {
  Heaviest search{plus};
  search.search(0, plus.size() == 64 ? ~Set{0} : (Set{1} << plus.size()) - 1, 0);
  return search.best;
}

void mazumdar_saha_exact(Session& session) {
  Items unplaced = session.shuffled_items();
  session.remember(unplaced);
  // Growing each core at once asks the same as trying the cores item by item, in fewer rounds.
  while (session.clusters() + 1 < session.sizes.k && !unplaced.empty()) {
    Items core;
    for (std::size_t t = 1; core.empty() && t <= std::min(unplaced.size(), largest_pool); ++t) {
      // When the items run out, a smaller core has to do.
      core = heaviest_of(session, std::span(unplaced).first(t),
                         t == unplaced.size() ? 2 : session.sizes.core);
    }
    const std::size_t before = session.clusters();
    if (!core.empty()) global_grow(session, unplaced, {core});
    if (session.clusters() == before) return;
  }
  session.output(unplaced, session.sizes.core);
}

}  // namespace hearsay::published
