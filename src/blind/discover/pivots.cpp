#include "blind/discover/pivots.hpp"

#include "stats/rates.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"
#include "support/random.hpp"

namespace hearsay::blind {
namespace {

constexpr std::size_t batch = 24;     // pivots tried side by side; a batch in vain ends the search
constexpr std::size_t seed_size = 6;  // noise has dense groups of any smaller size
constexpr int expansions = 5;         // a real group has settled by then

struct Search {
  const BitGraph& graph;
  const Group& free;
  const BitGraph::Mask& free_mask;
  double background;

  [[nodiscard]] double rate(const Group& group) const {
    return Tally{graph.links(group, graph.mask_of(group)) / 2, pairs_of(real(group.size()))}.rate();
  }

  /// Above 1 if the group is denser than noise could make any of its size.
  [[nodiscard]] double strength(const Group& group) const {
    if (group.size() < seed_size) return 0;
    const double own = rate(group);
    const double size = real(group.size());
    return own <= background ? 0
                             : (size - 1) * divergence(own, background) /
                                   nats_to_stand_out(size, real(free.size()));
  }

  /// Sheds the least connected third again and again; returns the strongest set on the way.
  [[nodiscard]] Group shrink(Group group) const {
    Group best;
    double best_strength = 0;
    while (group.size() >= seed_size) {
      if (const double now = strength(group); now > best_strength) {
        best_strength = now;
        best = group;
      }
      group = best_members(graph, group, group.size() * 2 / 3);
    }
    return best;
  }

  [[nodiscard]] Group expand(const Group& group) const {
    const double own = rate(group);
    if (own <= background) return {};
    const LogRatio nats({own, background});
    const double bar = std::log(real(free.size()) / real(group.size()));
    const BitGraph::Mask mask = graph.mask_of(group);
    const auto degrees = graph.degrees_into(group);
    Group next;
    for (const std::uint32_t v : free) {
      const double asked = real(group.size() - u32(BitGraph::holds(mask, v)));
      if (nats({real(degrees[v]), asked}) > bar - 1) next.push_back(v);
    }
    return next;
  }

  [[nodiscard]] Group around(std::uint32_t pivot) const {
    Group group = graph.neighbours(pivot, free_mask);
    group.push_back(pivot);
    group = shrink(std::move(group));
    for (int step = 0; step < expansions && group.size() >= seed_size; ++step) {
      Group next = expand(group);
      if (next == group) break;
      group = std::move(next);
    }
    return strength(group) >= 1 ? group : Group();
  }
};

}  // namespace

double nats_to_stand_out(double group_size, double sample_size) {
  // A group has size / 2 pairs per member, and naming a member takes ln(e sample / size) nats.
  return 2 * (1 + std::log(sample_size / group_size));
}

std::vector<Group> pivot_groups(const BitGraph& graph, Group free, double different_yes,
                                std::uint64_t seed) {
  std::vector<Group> groups;
  std::vector<bool> taken(graph.size());
  Random random(seed, Purpose::pivots);
  for (bool fruitful = true; fruitful && free.size() >= seed_size;) {
    const BitGraph::Mask free_mask = graph.mask_of(free);
    const Search search{graph, free, free_mask, std::clamp(different_yes, 1e-6, 1 - 1e-6)};
    Group pivots(batch);
    for (std::uint32_t& pivot : pivots) pivot = free[random.below(free.size())];
    std::vector<Group> found(batch);
    parallel_for(batch, [&](std::size_t i) { found[i] = search.around(pivots[i]); });

    fruitful = false;
    for (Group& group : found) {
      const std::size_t lost = std::erase_if(group, [&](std::uint32_t v) { return taken[v]; });
      if (group.size() <= lost) continue;
      for (const std::uint32_t v : group) taken[v] = true;
      groups.push_back(std::move(group));
      fruitful = true;
    }
    std::erase_if(free, [&](std::uint32_t v) { return taken[v]; });
  }
  return groups;
}

}  // namespace hearsay::blind
