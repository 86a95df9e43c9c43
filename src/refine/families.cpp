#include "refine/families.hpp"

#include "graph/bit_graph.hpp"
#include "refine/likelihood.hpp"
#include "stats/rates.hpp"
#include "support/numbers.hpp"

namespace hearsay::refine {
namespace {

constexpr std::size_t largest_family = 400;  // a larger one can prove its parts alone
/// In a family, the oracle says "yes" to hardly more than half of the pairs.
constexpr double loose_rate = 0.6;
// Standard deviations of the triangles: enough alone, and enough beside clusters that are tight.
constexpr double clear_triangles = 2.5, faint_triangles = 1;
constexpr double tight_nats = 4;       // that the other clusters' rate is not the loose ones'
constexpr int annealing_sweeps = 200;  // which so few items can afford
constexpr double least_gap = 0.2;      // between the rates of the tight clusters and the loose ones
constexpr Model even_votes{0.7, 0.3};  // rates at which a yes and a no weigh the same

/// The signed triangles of one cluster, which parts raise and a loose fringe does not.
struct Triangles {
  double sum = 0, variance = 0;
};

Triangles triangles_of(std::size_t size, std::span<const AnsweredPair> answers) {
  Tally all;
  for (const AnsweredPair& pair : answers) all.add(pair.answer);
  std::vector<float> excess(size * size);
  for (const auto& [a, b, answer] : answers) {
    Tally one;
    one.add(answer);
    excess[a * size + b] = excess[b * size + a] =
        static_cast<float>(one.yes - one.total * all.rate());
  }
  Triangles triangles;
  for (std::size_t a = 0; a < size; ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      for (std::size_t c = 0; c < b && excess[a * size + b] != 0; ++c) {
        const double product = excess[a * size + b] * excess[a * size + c] * excess[b * size + c];
        triangles.sum += product;
        triangles.variance += product * product;
      }
    }
  }
  return triangles;
}

/// The clusters that are loose, if they are families.
std::vector<Cluster> families_among(const std::vector<Group>& groups,
                                    const std::vector<std::vector<AnsweredPair>>& inside) {
  std::vector<Cluster> loose;
  Triangles triangles;
  std::array<Tally, 2> tallies;  // of the other clusters, and of the loose ones
  for (Cluster c = 0; c < groups.size(); ++c) {
    Tally own;
    for (const AnsweredPair& pair : inside[c]) own.add(pair.answer);
    const bool is_loose = own.rate() < loose_rate && groups[c].size() <= largest_family;
    tallies[is_loose ? 1 : 0] += own;
    if (!is_loose) continue;
    loose.push_back(c);
    const Triangles more = triangles_of(groups[c].size(), inside[c]);
    triangles.sum += more.sum;
    triangles.variance += more.variance;
  }
  const auto& [tight, all_loose] = tallies;
  // Under even noise, clusters fall on both sides of the bar, but only just.
  const bool differ = tight.rate() > all_loose.rate() + least_gap &&
                      tight.total * divergence(tight.rate(), all_loose.rate()) > tight_nats;
  const bool parted =
      triangles.sum > (differ ? faint_triangles : clear_triangles) * std::sqrt(triangles.variance);
  return parted && all_loose.total > tight.total / 2 ? loose : std::vector<Cluster>();
}

}  // namespace

std::vector<std::vector<AnsweredPair>> answers_within(const std::vector<Group>& groups,
                                                      const Labels& labels,
                                                      std::span<const AnsweredPair> answers) {
  std::vector<std::uint32_t> position(labels.size());
  for (const Group& group : groups) {
    for (std::uint32_t i = 0; i < group.size(); ++i) position[group[i]] = i;
  }
  std::vector<std::vector<AnsweredPair>> inside(groups.size());
  for (const auto& [a, b, answer] : answers) {
    if (labels[a] == labels[b] && answer != Answer::none)
      inside[labels[a]].push_back({position[a], position[b], answer});
  }
  return inside;
}

void part_families(const RefineTask& task, Refined& result) {
  std::size_t count = compact(result.labels);
  if (task.answers.size() > largest_family * largest_family * 10) return;
  const std::vector<Group> groups = groups_of(result.labels, count);
  const auto inside = answers_within(groups, result.labels, task.answers);
  for (const Cluster c : families_among(groups, inside)) {
    const std::size_t size = groups[c].size();
    Utility votes = utility_of(PairGraph(size, inside[c]), size, {.rates = even_votes});
    votes.sizes = {};
    Labels parts = indices(size);
    Random random(task.seed, Purpose::refine, c);
    anneal(votes, parts, random, nat / 2, annealing_sweeps);
    improve(votes, parts, random);
    const std::size_t more = compact(parts) - 1;
    const std::vector<float> errors = errors_of(votes, parts);
    for (std::size_t i = 0; i < size; ++i) {
      if (parts[i] > 0) result.labels[groups[c][i]] = u32(count + parts[i] - 1);
      float& error = result.errors[groups[c][i]];
      error = either(error, errors[i]);
    }
    count += more;
  }
}

}  // namespace hearsay::refine
