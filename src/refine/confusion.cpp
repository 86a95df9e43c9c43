#include "refine/confusion.hpp"

#include "graph/bal_partition.hpp"
#include "refine/families.hpp"
#include "stats/rates.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay::refine {
namespace {

constexpr std::size_t least_part = 8;  // items; fewer can look like a part by chance
constexpr double side_nats = 5;        // what an item's answers must say about its side, on average
constexpr int max_depth = 4;           // of halvings, which give up to 16 parts
constexpr int passes = 6;              // the sides have settled by then

struct Halves {
  Labels side;
  std::vector<float> errors;
};

/// The answers between the sides, and within each.
std::array<Tally, 3> cells_of(std::span<const AnsweredPair> answers, const Labels& side) {
  std::array<Tally, 3> cells{};
  for (const auto& [a, b, answer] : answers) {
    cells[side[a] != side[b] ? 2 : side[a]].add(answer);
  }
  return cells;
}

/// The best cut of one cluster, if the answers support it.
std::optional<Halves> halve(std::size_t size, std::span<const AnsweredPair> answers,
                            double different_yes, std::uint64_t seed) {
  const Tally whole = cells_of(answers, Labels(size))[0];
  if (size < 2 * least_part || whole.total - whole.yes < real(least_part)) return std::nullopt;
  const double overall = whole.rate();
  Halves halves{
      round_embedding(top_eigenpairs(sparse_operator(size, answers, overall), 1, seed), 1, 2, seed),
      std::vector<float>(size)};

  std::array<Tally, 3> cells{};
  double within = 0;
  double between = 0;
  for (int pass = 0; pass < passes; ++pass) {
    cells = cells_of(answers, halves.side);
    within = (Tally(cells[0]) += cells[1]).rate();
    between = cells[2].rate();
    if (between >= within) return std::nullopt;
    const LogRatio weight({within, between});
    std::vector<double> lean(size);  // toward side 1
    for (const auto& [a, b, answer] : answers) {
      lean[a] += halves.side[b] == 1 ? weight(answer) : -weight(answer);
      lean[b] += halves.side[a] == 1 ? weight(answer) : -weight(answer);
    }
    for (std::size_t v = 0; v < size; ++v) {
      halves.side[v] = lean[v] > 0 ? 1 : 0;
      halves.errors[v] = static_cast<float>(logistic(-std::abs(lean[v])));
    }
  }

  // Both sides must be tight: a cluster with a loose fringe is still one cluster.
  const double looser = std::min(cells[0].rate(), cells[1].rate());
  const auto ones = static_cast<std::size_t>(std::ranges::count(halves.side, 1));
  const double gain = (whole.total - cells[2].total) * divergence(within, overall) +
                      cells[2].total * divergence(between, overall);
  if (std::min(ones, size - ones) < least_part || 2 * gain < side_nats * real(size) ||
      !alike(looser, within, different_yes) || alike(between, looser, different_yes))
    return std::nullopt;
  return halves;
}

}  // namespace

double dispersion_of(std::span<const AnsweredPair> answers, const Refined& result) {
  constexpr std::size_t items_used = 32'768;  // which give the ratio to a few percent
  const auto skipped = u32(std::bit_width(result.labels.size() / items_used));  // low bits
  // From other clusters, and from its own.
  std::vector<std::array<Tally, 2>> heard((result.labels.size() >> skipped) + 1);
  const auto is_used = [&](Item item) { return item >> skipped << skipped == item; };
  const auto concerns = [&](const AnsweredPair& pair) {
    return is_used(pair.a) || is_used(pair.b);
  };
  for (const auto& [a, b, answer] : parallel_filter(answers, concerns)) {
    for (const Item item : {a, b}) {
      if (is_used(item))
        heard[item >> skipped][u32(result.labels[a] == result.labels[b])].add(answer);
    }
  }
  Dispersion dispersion;
  for (const auto& [apart, own] : heard) {
    dispersion.add(apart, result.rates.different_yes);
    dispersion.add(own, result.rates.same_yes);
  }
  return dispersion.ratio();
}

void part_confused(const RefineTask& task, Refined& result) {
  part_families(task, result);
  Labels& labels = result.labels;
  std::size_t count = compact(labels);
  for (int depth = 0; depth < max_depth; ++depth) {
    if (std::ranges::max(sizes_of(labels, count)) < 2 * least_part) return;
    const std::vector<Group> groups = groups_of(labels, count);
    const auto inside = answers_within(groups, labels, task.answers);
    std::vector<std::optional<Halves>> cuts(count);
    parallel_for(count, [&](std::size_t c) {
      cuts[c] = halve(groups[c].size(), inside[c], result.rates.different_yes, task.seed);
    });
    for (std::size_t c = 0; c < cuts.size(); ++c) {
      const std::optional<Halves>& cut = cuts[c];
      if (!cut) continue;
      for (std::size_t i = 0; i < groups[c].size(); ++i) {
        if (cut->side[i] == 1) labels[groups[c][i]] = u32(count);
        float& error = result.errors[groups[c][i]];
        error = either(error, cut->errors[i]);
      }
      ++count;
    }
    if (count == cuts.size()) return;
  }
}

}  // namespace hearsay::refine
