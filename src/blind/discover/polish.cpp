#include "blind/discover/polish.hpp"

#include <utility>

#include "blind/model/prior.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay::blind {
namespace {

constexpr int max_passes = 10;  // vertices that still move then are flickering
/// What a group must tell about a member to be kept at all.
constexpr double least_member_nats = 1.5;
constexpr std::size_t items_per_polish_task = 64;
constexpr std::size_t least_size = 3;  // one answer is no group

/// degrees[g][v]: the edges from vertex v into group g.
using Degrees = std::vector<std::vector<std::uint32_t>>;

Degrees degrees_into(const BitGraph& graph, const std::vector<Group>& groups) {
  Degrees degrees(groups.size());
  parallel_for(groups.size(), [&](std::size_t g) { degrees[g] = graph.degrees_into(groups[g]); });
  return degrees;
}

std::vector<Cluster> labels_of(const std::vector<Group>& groups, std::size_t size) {
  std::vector<Cluster> labels(size, u32(groups.size()));
  for (Cluster g = 0; g < groups.size(); ++g) {
    for (const std::uint32_t v : groups[g]) labels[v] = g;
  }
  return labels;
}

std::vector<Cell> cells_of(const Degrees& degrees, const std::vector<Cluster>& labels,
                           const std::vector<double>& sizes) {
  std::vector<Cell> cells;
  for (Cluster a = 0; a < degrees.size(); ++a) {
    std::vector<double> yes(sizes.size());
    for (std::size_t v = 0; v < labels.size(); ++v) yes[labels[v]] += degrees[a][v];
    cells.push_back({{yes[a] / 2, pairs_of(sizes[a])}, a, a});
    for (Cluster b = a + 1; b < sizes.size(); ++b) {
      cells.push_back({{yes[b], sizes[a] * sizes[b]}, a, b});
    }
  }
  return cells;
}

double gain_of(const std::vector<Cell>& cells, const std::vector<double>& sizes, double density) {
  const double n = std::accumulate(sizes.begin(), sizes.end(), 0.0);
  const double overall = std::clamp(density, 1e-9, 1 - 1e-9);
  Tally rest{density * pairs_of(n), pairs_of(n)};
  double gain = 0;
  for (const Cell& cell : cells) {
    if (cell.a != cell.b) continue;
    gain += cell.total * divergence(cell.yes / cell.total, overall) - std::log(n);
    rest.yes -= cell.yes;
    rest.total -= cell.total;
  }
  if (rest.total > 0)
    gain += rest.total * divergence(std::max(0.0, rest.yes / rest.total), overall);
  for (const double size : sizes) gain += size > 0 ? size * std::log(size / n) : 0;
  return gain;
}

/// The likeliest label of each vertex among `target[g]`, where the last label means no group.
std::vector<Cluster> reassign(const Degrees& degrees, const std::vector<Cluster>& labels,
                              const std::vector<double>& sizes, const std::vector<Cluster>& target,
                              Polished& state) {
  const std::size_t k = degrees.size();
  std::vector<float> prior(k + 1);
  for (std::size_t g = 0; g <= k; ++g) prior[g] = static_cast<float>(std::log(sizes[g] + 0.5));
  std::vector<Cluster> next(labels.size());
  parallel_chunks(labels.size(), items_per_polish_task, [&](std::size_t begin, std::size_t end) {
    Column<float> scores((k + 1) * items_per_polish_task);  // by label, then by vertex
    for (std::size_t g = 0; g <= k; ++g)
      std::fill_n(&scores[g * items_per_polish_task], items_per_polish_task, prior[g]);
    std::array<float, items_per_polish_task> yes{};
    std::array<float, items_per_polish_task> no{};
    for (Cluster g = 0; g < k; ++g) {
      const auto size = static_cast<std::int32_t>(sizes[g]);
#pragma omp simd
      for (std::size_t v = begin; v < end; ++v) {
        const auto degree = static_cast<std::int32_t>(degrees[g][v]);
        yes[v - begin] = static_cast<float>(degree);
        no[v - begin] = static_cast<float>(size - degree - (labels[v] == g ? 1 : 0));
      }
      state.model.credit(g, yes, no, scores.data());
    }
    std::array<float, items_per_polish_task> top{};
    std::array<float, items_per_polish_task> second{};
    std::array<Cluster, items_per_polish_task> best{};
    top.fill(log_of_zero);
    second.fill(log_of_zero);
    for (Cluster g = 0; g <= k; ++g) {
#pragma omp simd
      for (std::size_t i = 0; i < items_per_polish_task; ++i) {
        const float score = scores[g * items_per_polish_task + i];
        const float lead = top[i];
        const float behind = std::min(score, lead);
        best[i] = score > lead ? g : best[i];
        second[i] = behind > second[i] ? behind : second[i];
        top[i] = score > lead ? score : lead;
      }
    }
    for (std::size_t v = begin; v < end; ++v) {
      state.margin[v] = top[v - begin] - second[v - begin];
      next[v] = target[best[v - begin]];
    }
  });
  return next;
}

}  // namespace

Polished polish(const Sample& sample, std::vector<Group> groups) {
  const std::size_t n = sample.graph.size();
  const double density = sample.graph.density();
  Polished state{std::move(groups), std::vector<float>(n), {}, 0};
  for (int pass = 0;; ++pass) {
    std::erase_if(state.groups, [](const Group& group) { return group.size() < least_size; });
    const std::size_t k = state.groups.size();
    if (k == 0) return {};
    const std::vector<Cluster> labels = labels_of(state.groups, n);
    std::vector<double> sizes(k + 1);
    for (const Cluster g : labels) ++sizes[g];
    const Degrees degrees = degrees_into(sample.graph, state.groups);
    const std::vector<Cell> cells = cells_of(degrees, labels, sizes);
    state.model = NoiseModel::fit(cells, k, sample.answered, sample.different_yes);
    state.gain = gain_of(cells, sizes, density);

    std::vector<Cluster> target = state.model.duplicates(cells);
    target.push_back(u32(k));
    const double background = state.model.base().different_yes;
    for (const Cell& cell : cells) {
      const double rate = cell.yes / std::max(1.0, cell.total);
      if (cell.a != cell.b) continue;
      if (rate <= background || sizes[cell.a] * divergence(rate, background) < least_member_nats) {
        target[cell.a] = u32(k);
      }
    }
    const std::vector<Cluster> next = reassign(degrees, labels, sizes, target, state);
    if (next == labels) return state;
    if (pass == max_passes) {
      for (std::size_t v = 0; v < n; ++v)
        state.margin[v] = next[v] == labels[v] ? state.margin[v] : 0;
      return state;
    }
    state.groups = groups_of(next, k);
  }
}

}  // namespace hearsay::blind
