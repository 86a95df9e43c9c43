// From an algorithm's labels to the cluster numbers of the result.
#include "finish/finish.hpp"

#include <fmt/format.h>

#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay {
namespace {

struct Census {
  std::size_t chunk = 0;
  std::vector<std::uint32_t> sizes;     ///< per label, over all ranks; the last is for `alone`
  std::vector<std::uint64_t> unplaced;  ///< per chunk: the unplaced items before it
  double doubt = 0;
};

Census take_census(Outcome& outcome, std::size_t labels, Team& team) {
  constexpr std::size_t items_per_label = 16;  // in a chunk, whose counts then cost little
  Census census{
      std::max(light_chunk, items_per_label * labels), std::vector<std::uint32_t>(labels + 1), {}};
  const auto parts =
      parallel_parts(outcome.cluster.size(), census.chunk, [&](std::size_t begin, std::size_t end) {
        std::vector<std::uint32_t> count(labels + 1);
        double doubt = 0;
        for (std::size_t i = begin; i < end; ++i) {
          const Cluster label = outcome.cluster[i];
          ++count[std::min<std::size_t>(label, labels)];
          doubt += outcome.errors()[i];
        }
        return std::pair(std::move(count), doubt);
      });
  std::vector<double> doubts;
  for (const auto& [count, doubt] : parts) {
    doubts.push_back(doubt);
    census.unplaced.push_back(census.sizes.back());
    for (std::size_t label = 0; label <= labels; ++label) census.sizes[label] += count[label];
  }
  const std::vector<std::uint64_t> unplaced = team.gather_counts(census.sizes.back());
  const std::uint64_t earlier = std::reduce(unplaced.data(), unplaced.data() + team.rank());
  for (std::uint64_t& before : census.unplaced) before += earlier;
  team.add_up(census.sizes);
  for (const double doubt : team.gather(std::move(doubts))) census.doubt += doubt;
  return census;
}

}  // namespace

void number_clusters(const Run& run, std::size_t labels) {
  Outcome& outcome = run.outcome;
  Census census = take_census(outcome, labels, run.querier.team());
  std::vector<Cluster> order = indices(labels);
  std::erase_if(order, [&](Cluster c) { return census.sizes[c] == 0; });
  std::ranges::stable_sort(order, std::greater(), [&](Cluster c) { return census.sizes[c]; });

  const std::size_t limit = run.options.k.value_or(alone);
  if (order.size() + census.sizes.back() > limit && !run.options.certain.empty()) {
    place_bound_sets(run, labels, std::span(order).first(std::min(limit, order.size())));
    census = take_census(outcome, labels, run.querier.team());
  }
  outcome.unresolved = census.sizes.back();
  outcome.expected_misplaced = census.doubt;
  outcome.clusters = order.size() + outcome.unresolved;

  // What does not fit in k clusters joins the largest, which keeps the sizes falling.
  std::vector<Cluster> number(labels, alone);
  outcome.sizes.clear();
  for (const Cluster c : std::span(order).first(std::min(limit, order.size()))) {
    number[c] = u32(outcome.sizes.size());
    outcome.sizes.push_back(census.sizes[c]);
  }
  if (outcome.clusters > limit) {
    const std::uint64_t kept = std::accumulate(outcome.sizes.begin(), outcome.sizes.end(),
                                               std::uint64_t{limit - outcome.sizes.size()});
    outcome.warnings.push_back(fmt::format(
        "-k is {}, but the answers gave {} clusters and {} unplaced items; the {} items that do "
        "not fit were put in cluster 0 with confidence 0. Run without -k to keep them apart",
        limit, order.size(), outcome.unresolved, run.n - kept));
    if (outcome.sizes.empty()) outcome.sizes.push_back(1);
    outcome.sizes[0] += run.n - kept;
    outcome.clusters = limit;
  }

  parallel_chunks(outcome.cluster.size(), census.chunk, [&](std::size_t begin, std::size_t end) {
    std::uint64_t next = order.size() + census.unplaced[begin / census.chunk];
    for (std::size_t i = begin; i < end; ++i) {
      Cluster& label = outcome.cluster[i];
      label = label == alone ? u32(next++) : number[label];
      outcome.confidence[i] = label < limit ? 1 - outcome.errors()[i] : 0;
      if (label >= limit) label = 0;
    }
  });
}

}  // namespace hearsay
