#include "graph/k_means.hpp"

#include <limits>

#include "support/numbers.hpp"
#include "support/parallel.hpp"
#include "support/random.hpp"

namespace hearsay {
namespace {

constexpr std::size_t runs = 4;  // one alone ends in a poor optimum too often
constexpr int max_steps = 15;    // a later pass by density mends the rest
constexpr float far = std::numeric_limits<float>::max();

using Centre = std::vector<float>;

struct Attempt {
  std::vector<Cluster> labels;
  double cost = 0;
};

Centre point(const Points& points, std::size_t v) {
  Centre centre(points.dimensions());
  for (std::size_t d = 0; d < centre.size(); ++d) centre[d] = points.axis(d)[v];
  return centre;
}

std::vector<float> squared_distances(const Points& points, const Centre& centre) {
  const std::size_t count = points.count();
  std::vector<float> distances(count);
  float* out = distances.data();
  for (std::size_t d = 0; d < centre.size(); ++d) {
    const float* axis = points.axis(d);
    const float at = centre[d];
#pragma omp simd
    for (std::size_t v = 0; v < count; ++v) out[v] += (axis[v] - at) * (axis[v] - at);
  }
  return distances;
}

double total(const std::vector<float>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

std::vector<Centre> seed_centres(const Points& points, std::size_t k, Random& random) {
  std::vector<Centre> centres{point(points, random.below(points.count()))};
  std::vector<float> nearest = squared_distances(points, centres[0]);
  const std::size_t trials = 2 + count_of(2 * std::log(real(k)));
  while (centres.size() < k) {
    std::vector<float> best;
    double best_cost = std::numeric_limits<double>::infinity();
    const double cost = total(nearest);
    centres.emplace_back();
    for (std::size_t trial = 0; trial < trials; ++trial) {
      std::size_t v = 0;
      for (double left = random.uniform() * cost; v + 1 < points.count(); ++v) {
        left -= nearest[v];
        if (left < 0) break;
      }
      std::vector<float> with = squared_distances(points, point(points, v));
      for (std::size_t w = 0; w < with.size(); ++w) with[w] = std::min(with[w], nearest[w]);
      const double trial_cost = total(with);
      if (trial_cost >= best_cost) continue;
      best_cost = trial_cost;
      best = std::move(with);
      centres.back() = point(points, v);
    }
    nearest = std::move(best);
  }
  return centres;
}

Attempt lloyd(const Points& points, std::vector<Centre> centres) {
  Attempt run;
  for (int step = 0; step < max_steps; ++step) {
    std::vector<float> nearest(points.count(), far);
    std::vector<Cluster> labels(points.count());
    for (Cluster c = 0; c < centres.size(); ++c) {
      const std::vector<float> distances = squared_distances(points, centres[c]);
      for (std::size_t v = 0; v < labels.size(); ++v) {
        labels[v] = distances[v] < nearest[v] ? c : labels[v];
        nearest[v] = std::min(nearest[v], distances[v]);
      }
    }
    if (labels == run.labels) break;
    run = {std::move(labels), total(nearest)};

    const std::vector<std::uint32_t> sizes = sizes_of(run.labels, centres.size());
    for (std::size_t d = 0; d < points.dimensions(); ++d) {
      std::vector<double> sums(centres.size());
      for (std::size_t v = 0; v < points.count(); ++v) sums[run.labels[v]] += points.axis(d)[v];
      for (std::size_t c = 0; c < centres.size(); ++c) {
        if (sizes[c] > 0) centres[c][d] = static_cast<float>(sums[c] / sizes[c]);
      }
    }
  }
  return run;
}

}  // namespace

std::vector<Cluster> k_means(const Points& points, std::size_t k, std::uint64_t seed) {
  if (k <= 1 || points.count() == 0) return std::vector<Cluster>(points.count());
  std::vector<Attempt> tries(runs);
  parallel_for(runs, [&](std::size_t r) {
    Random random(seed, Purpose::rounding, r);
    tries[r] = lloyd(points, seed_centres(points, k, random));
  });
  return std::move(std::ranges::min_element(tries, {}, &Attempt::cost)->labels);
}

}  // namespace hearsay
