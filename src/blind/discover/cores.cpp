#include "blind/discover/cores.hpp"

#include <numbers>

#include "blind/discover/pivots.hpp"
#include "graph/bal_partition.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay::blind {
namespace {

constexpr std::size_t eigenpairs = 12;  // more clusters than this are left to pivots and splits
constexpr std::size_t extra_candidates = 2;  // values of h beyond what the spectrum shows
constexpr int max_stages = 5;  // each finds smaller clusters; the rest wait for a later sample
constexpr std::size_t least_sample = 8;  // fewer vertices have no spectrum to speak of
constexpr float member_margin = 3;       // log-odds at which a vertex may stand in a core

/// The largest eigenvalue of a centred random graph, with room for its fluctuation.
double noise_edge(double n, double density) {
  return 2 * std::sqrt(n * density * (1 - density)) * (1 + std::pow(n, -2.0 / 3));
}

Group free_vertices(const std::vector<Group>& groups, std::size_t size) {
  std::vector<Cluster> used(size);
  for (const Group& group : groups) {
    for (const std::uint32_t v : group) used[v] = 1;
  }
  return groups_of(used, 1)[0];
}

void append(std::vector<Group>& groups, const std::vector<Group>& parts, const Group& vertices) {
  for (const Group& part : parts) groups.push_back(pick(vertices, part));
}

/// The groups, with each one that has structure of its own cut in two.
std::vector<Group> split_mixed(const Sample& sample, const std::vector<Group>& groups) {
  std::vector<std::vector<Group>> halves(groups.size());
  parallel_for(groups.size(), [&](std::size_t g) {
    halves[g] = parts_of(sample.graph.induced(groups[g]), sample.seed);
  });
  std::vector<Group> parts;
  for (std::size_t g = 0; g < groups.size(); ++g) append(parts, halves[g], groups[g]);
  return parts;
}

bool is_heap(const BitGraph& group, std::uint64_t seed) {
  return group.triangle_excess() > clear_structure / 2 || parts_of(group, seed).size() > 1;
}

/// Partitions the free vertices for each candidate h, side by side, and keeps the likeliest.
Polished add_spectral(const Sample& sample, const Polished& state, const Group& free,
                      Cores& cores) {
  const BitGraph rest = sample.graph.induced(free);
  const double density = rest.density();
  const Spectrum spectrum = top_eigenpairs(bit_operator(rest, density), eigenpairs, sample.seed);
  const double edge = noise_edge(real(free.size()), density);
  if (cores.spectrum.empty()) {
    cores.spectrum = spectrum.values;
    cores.noise_edge = edge;
  }
  const auto outliers = static_cast<std::size_t>(
      std::ranges::count_if(spectrum.values, [&](double value) { return value > edge + 1e-6; }));

  // With more clusters than eigenpairs, the pivots go first.
  const bool crowded = outliers == eigenpairs;
  if (crowded) {
    std::vector<Group> groups = pivot_groups(sample.graph, free, density, sample.seed);
    if (!groups.empty()) {
      groups.insert(groups.end(), state.groups.begin(), state.groups.end());
      return polish(sample, std::move(groups));
    }
  }
  std::vector<Polished> candidates(outliers == 0 ? 1 : 1 + extra_candidates);
  parallel_for(candidates.size(), [&](std::size_t i) {
    const std::size_t h = outliers + 1 + i * (crowded ? eigenpairs / 2 : 1);
    std::vector<Group> groups = state.groups;
    append(groups, groups_of(round_embedding(spectrum, h - 1, h, sample.seed), h), free);
    candidates[i] = polish(sample, std::move(groups));
  });
  return std::move(*std::ranges::max_element(candidates, {}, [](const Polished& candidate) {
    return std::pair(!candidate.groups.empty(), candidate.gain);
  }));
}

}  // namespace

std::vector<Group> parts_of(const BitGraph& graph, std::uint64_t seed) {
  // Triangles are a cheap test, but a small graph has too few of them.
  constexpr std::size_t small_graph = 48;
  const double size = real(graph.size());
  const double density = graph.density();
  const double excess = graph.triangle_excess();
  const bool triangles = excess > clear_structure;
  if (density <= 0 || density >= 1 || (excess < clear_structure / 2 && graph.size() > small_graph))
    return {indices(graph.size())};
  std::vector<Group> parts = bal_partition(graph, 2, seed);
  if (parts[0].empty() || parts[1].empty()) return {indices(graph.size())};

  // The cut must explain more than it takes to name one of the 2^size cuts.
  const double across = real(parts[0].size() * parts[1].size());
  const double cut = graph.links(parts[0], graph.mask_of(parts[1]));
  const double inside = pairs_of(size) - across;
  const double gain =
      across * divergence(cut / across, density) +
      inside *
          divergence(std::clamp((density * pairs_of(size) - cut) / std::max(inside, 1.0), 0.0, 1.0),
                     density);
  if (triangles || (cut < density * across && gain > size * std::numbers::ln2 + 1)) return parts;
  return {indices(graph.size())};
}

Cores find_cores(const Sample& sample) {
  const BitGraph& graph = sample.graph;
  Cores cores;
  Polished state;
  const auto keep_better = [&](Polished next) {
    if (next.groups.empty() || (!state.groups.empty() && next.gain <= state.gain + 1)) return false;
    state = std::move(next);
    return true;
  };
  for (int stage = 0; stage < max_stages; ++stage) {
    bool better = false;
    if (const Group free = free_vertices(state.groups, graph.size()); free.size() >= least_sample) {
      better = keep_better(add_spectral(sample, state, free, cores));
    }
    std::vector<Group> groups = split_mixed(sample, state.groups);
    const double background = state.groups.empty() ? sample.different_yes.value_or(graph.density())
                                                   : state.model.base().different_yes;
    for (Group& group : pivot_groups(graph, free_vertices(groups, graph.size()), background,
                                     sample.seed + u32(stage) + 1)) {
      groups.push_back(std::move(group));
    }
    if (groups.size() > state.groups.size())
      better |= keep_better(polish(sample, std::move(groups)));
    if (!better) break;
  }

  // Keep the sure members of the groups that stand out from noise.
  cores.different_yes = state.model.base().different_yes;
  for (Cluster g = 0; g < state.groups.size(); ++g) {
    Group& group = state.groups[g];
    // A group much looser than the others is most likely several small clusters. If it is real, it
    // will be alone in a later sample.
    if (!alike(state.model.rate(g, g), state.model.base().same_yes, cores.different_yes)) continue;
    std::erase_if(group, [&](std::uint32_t v) { return state.margin[v] < member_margin; });
    if (group.size() < 2) continue;
    const double size = real(group.size());
    const double rate = graph.links(group, graph.mask_of(group)) / (2 * pairs_of(size));
    constexpr double about_half = 1.1;  // halves of the answers, with some room for chance
    // Where most pairs say "no", any sign of structure inside marks a heap of tiny clusters.
    if (2 * rate < about_half * sample.answered && is_heap(graph.induced(group), sample.seed))
      continue;
    const double nats = (size - 1) * divergence(rate, cores.different_yes);
    if (rate > cores.different_yes &&
        nats >= std::max(core_nats, nats_to_stand_out(size, real(graph.size())))) {
      cores.groups.push_back(std::move(group));
      cores.rates.push_back(rate);
    }
  }
  return cores;
}

}  // namespace hearsay::blind
