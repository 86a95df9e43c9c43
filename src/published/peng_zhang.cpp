#include "published/peng_zhang.hpp"

#include <fmt/format.h>

#include "graph/bal_partition.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay::published {
namespace {

constexpr std::size_t max_enlargements = 3;  // doublings of a sample that gave no cores

/// The subsets X', as items; none unless all sets are large enough and lie in different clusters.
std::vector<Items> core_subsets(const BitGraph& sampled, std::span<const Item> sample,
                                std::vector<Group> sets, std::size_t size) {
  std::vector<Items> cores;
  for (std::size_t i = 0; i < sets.size(); ++i) {
    if (sets[i].size() < size) return {};
    sets[i] = best_members(sampled, sets[i], size);
    for (std::size_t j = 0; j < i; ++j) {
      if (2 * sampled.links(sets[i], sampled.mask_of(sets[j])) >= real(size * size)) return {};
    }
    cores.push_back(pick(sample, sets[i]));
  }
  return cores;
}

/// When the sample would be every item left, its partition is the result.
void partition_all(Session& session, Items& unplaced, std::size_t k) {
  const BitGraph graph = session.sample_graph(unplaced);
  for (const Group& group : balanced_clustering(session, graph, std::min(k, graph.size()))) {
    session.output(pick(unplaced, group), group.size() - 1);
  }
  unplaced.clear();
}

}  // namespace

std::vector<bool> belong_to_cluster(Session& session, std::span<const Item> vertices,
                                    std::span<const Item> biased_set) {
  const Votes votes = session.votes(vertices, biased_set);
  std::vector<bool> belongs(vertices.size());
  for (std::size_t v = 0; v < vertices.size(); ++v) {
    belongs[v] = votes.yes[v] > 0 && votes.yes[v] >= votes.no[v];
    session.observe(belongs[v], votes.yes[v], votes.no[v]);
  }
  return belongs;
}

std::vector<Group> balanced_clustering(const Session& session, const BitGraph& sampled,
                                       std::size_t k) {
  const Options& options = session.run.options;
  return (options.published.vu_partition ? vu_partition : bal_partition)(sampled, k, options.seed);
}

void global_grow(Session& session, Items& unplaced, const std::vector<Items>& sets) {
  session.run.querier.enter("grow");
  Items voters;
  for (const Items& set : sets) {
    const std::vector<bool> belongs = belong_to_cluster(session, unplaced, set);
    Items cluster;
    Items rest;
    for (std::size_t v = 0; v < unplaced.size(); ++v)
      (belongs[v] ? cluster : rest).push_back(unplaced[v]);
    session.output(cluster, set.size());
    unplaced = std::move(rest);
    voters.insert(voters.end(), set.begin(), set.end());
  }
  // A voter that no cluster took has been asked by everyone, so it can take no further part.
  std::ranges::sort(voters);
  std::erase_if(unplaced, [&](Item item) { return std::ranges::binary_search(voters, item); });
}

double degree_threshold(double t, std::size_t h, std::size_t k, double delta, double b) {
  return t / 2 - (0.5 - 1 / real(k) + (real(h) + 0.5) * b / real(k * k)) * delta * t;
}

std::vector<Group> gap_clustering(const Session& session, const BitGraph& sampled, std::size_t h,
                                  std::size_t k) {
  const Group all = indices(sampled.size());
  const auto degrees = sampled.degrees(all, sampled.mask_of(all));
  const double d_h = degree_threshold(real(all.size()), h, k, session.sizes.delta, session.sizes.b);
  Group kept = all;
  std::erase_if(kept, [&](std::uint32_t v) { return degrees[v] < d_h; });
  if (kept.size() < h) return std::vector<Group>(h);
  std::vector<Group> sets = balanced_clustering(session, sampled.induced(kept), h);
  for (Group& set : sets) set = pick(kept, set);
  return sets;
}

bool test_bias(Session& session, std::span<const Item> set, std::span<const Item> probes) {
  session.remember(probes);
  const Votes votes = session.votes(probes, set);
  // The paper accepts on a single high count, which takes a set ten times larger to be safe.
  // Here most of the probes that the set would accept must reach the bar.
  const double bar = 0.5 + 0.75 * session.sizes.eta * session.sizes.delta;
  std::size_t accepted = 0;
  std::size_t high = 0;
  for (std::size_t v = 0; v < probes.size(); ++v) {
    if (votes.yes[v] <= votes.no[v]) continue;
    ++accepted;
    high += votes.yes[v] >= bar * (votes.yes[v] + votes.no[v]) ? 1U : 0U;
  }
  return 2 * high > accepted;
}

std::vector<Items> enumerate_index(Session& session, const Items& unplaced, std::size_t k,
                                   std::size_t t) {
  const auto sample = std::span(unplaced).first(t);
  const BitGraph sampled = session.sample_graph(sample);
  std::vector<std::vector<Items>> candidates(k + 1);
  parallel_for(k, [&](std::size_t i) {
    const std::size_t h = k - i;
    candidates[h] = core_subsets(
        sampled, sample,
        h == k ? balanced_clustering(session, sampled, k) : gap_clustering(session, sampled, h, k),
        session.sizes.core);
  });

  // The tests cost queries, so they run from the largest h down and stop at the first to pass.
  session.run.querier.enter("test");
  const auto probes = std::span(unplaced).last(std::min(unplaced.size(), session.sizes.probes(k)));
  for (std::size_t h = k; h >= 1; --h) {
    const auto biased = [&](const Items& set) { return test_bias(session, set, probes); };
    if (!candidates[h].empty() && std::ranges::all_of(candidates[h], biased)) return candidates[h];
  }
  return {};
}

void peel_clusters(Session& session, const std::function<std::size_t(std::size_t)>& sample_size,
                   const CoreFinder& find) {
  Items unplaced = session.shuffled_items();
  std::size_t k_c = session.sizes.k;
  for (std::size_t failures = 0; k_c >= 2 && !unplaced.empty();) {
    const std::size_t t = sample_size(k_c) << failures;
    if (failures > max_enlargements || std::min(t, unplaced.size()) > max_sample) {
      return session.run.outcome.warnings.push_back(fmt::format(
          "no sample gave cores for the last {} clusters; check -k and --error-rate, or use the "
          "adaptive algorithm",
          k_c));
    }
    if (t >= unplaced.size()) return partition_all(session, unplaced, k_c);
    const std::vector<Items> cores = find(unplaced, k_c, t);
    failures = cores.empty() ? failures + 1 : 0;
    global_grow(session, unplaced, cores);
    k_c -= cores.size();
  }
  // Whatever all other clusters have refused is the last one.
  if (k_c == 1) session.output(unplaced, session.sizes.core);
}

void noisy_clustering(Session& session) {
  peel_clusters(
      session, [&](std::size_t k_c) { return session.sizes.sample(k_c); },
      [&](const Items& unplaced, std::size_t k_c, std::size_t t) {
        return enumerate_index(session, unplaced, k_c, t);
      });
}

void balanced_then_grow(Session& session) {
  const Sizes& sizes = session.sizes;
  Items unplaced = session.shuffled_items();
  if (sizes.sample(sizes.k) >= unplaced.size()) return partition_all(session, unplaced, sizes.k);
  const auto sample = std::span(unplaced).first(sizes.sample(sizes.k));
  const BitGraph sampled = session.sample_graph(sample);
  std::vector<Items> cores;
  for (const Group& set : balanced_clustering(session, sampled, sizes.k)) {
    if (!set.empty()) cores.push_back(pick(sample, best_members(sampled, set, sizes.core)));
  }
  global_grow(session, unplaced, cores);
}

}  // namespace hearsay::published
