// Mazumdar and Saha, "Clustering with Noisy Queries": the efficient algorithm.
#include "published/peng_zhang.hpp"
#include "published/predecessors.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay::published {
namespace {

// A cluster's size and its members' degrees vary in a sample, so this share of each must do.
constexpr double slack = 0.8;

/// Joins two vertices if both have high degree and their neighbourhoods differ little.
BitGraph similarity_graph(const BitGraph& sampled, double error, double least_size) {
  const double t = real(sampled.size());
  const double delta = 1 - 2 * error;
  const Group all = indices(sampled.size());
  const auto degrees = sampled.degrees(all, sampled.mask_of(all));
  const double high_degree = error * t + delta * least_size * slack;
  const double little = 2 * error * (1 - error) * t + delta * delta * least_size;
  BitGraph similar(sampled.size());
  constexpr std::size_t vertices_per_task = 16;
  parallel_chunks(all.size(), vertices_per_task, [&](std::size_t begin, std::size_t end) {
    for (std::size_t v = begin; v < end; ++v) {
      if (degrees[v] < high_degree) continue;
      const auto common = sampled.degrees(std::span(all).first(v), sampled.row(v));
      for (std::size_t w = 0; w < v; ++w) {
        similar.set(v, w,
                    degrees[w] >= high_degree && degrees[v] + degrees[w] - 2 * common[w] <= little);
      }
    }
  });
  similar.mirror();
  return similar;
}

std::vector<Items> similar_cores(Session& session, const Items& unplaced, std::size_t k,
                                 std::size_t t) {
  const auto sample = std::span(unplaced).first(t);
  const BitGraph sampled = session.sample_graph(sample);
  const double least_size = least_even_share * real(t) / real(k);
  const BitGraph similar = similarity_graph(sampled, session.sizes.error, least_size);

  // A group is the vertices joined to most of a pivot's neighbours, so one bad join does no harm.
  std::vector<Items> cores;
  Group free = indices(t);
  while (cores.size() + 1 < k && !free.empty()) {
    const Group around =
        similar.neighbours(best_members(similar, free, 1)[0], similar.mask_of(free));
    const auto joins = similar.degrees(free, similar.mask_of(around));
    Group group;
    Group rest;
    for (std::size_t i = 0; i < free.size(); ++i)
      (2 * std::size_t{joins[i]} > around.size() ? group : rest).push_back(free[i]);
    if (real(group.size()) < slack * least_size || group.size() < session.sizes.core) break;
    cores.push_back(pick(sample, best_members(sampled, group, session.sizes.core)));
    free = std::move(rest);
  }
  return cores;
}

}  // namespace

void mazumdar_saha(Session& session) {
  peel_clusters(
      session, [&](std::size_t k_c) { return session.sizes.neighbourhood_sample(k_c); },
      [&](const Items& unplaced, std::size_t k_c, std::size_t t) {
        return similar_cores(session, unplaced, k_c, t);
      });
}

}  // namespace hearsay::published
