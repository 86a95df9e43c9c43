#include <fmt/format.h>

#include <array>

#include "core/overlap.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"
#include "support/sort.hpp"

namespace hearsay {
namespace {

/// Two labels in one number, and the items that have both.
using Joint = std::pair<std::uint64_t, std::uint64_t>;
constexpr unsigned label_bits = 32;

struct Sums {
  double pairs = 0, entropy = 0;
  /// Over the items: the share of an item's cluster that is with it on the other side too.
  double purity = 0;

  Sums& operator+=(const Sums& more) {
    pairs += more.pairs;
    entropy += more.entropy;
    purity += more.purity;
    return *this;
  }
};

/// Over the runs of sorted cells whose labels are the same, but for the `ignored` last bits.
Sums sums_of(std::span<const Joint> cells, double n, unsigned ignored) {
  const auto label = [&](std::size_t i) { return cells[i].first >> ignored; };
  return parallel_sum(cells.size(), light_chunk, [&](std::size_t begin, std::size_t end) {
    Sums sums;
    for (std::size_t first = begin; first < end; ++first) {
      if (first > 0 && label(first - 1) == label(first)) continue;
      double size = 0;
      double squares = 0;
      for (std::size_t i = first; i < cells.size() && label(i) == label(first); ++i) {
        size += real(cells[i].second);
        squares += real(cells[i].second) * real(cells[i].second);
      }
      sums += {pairs_of(size), -size / n * std::log(size / n), squares / size};
    }
    return sums;
  });
}

/// Numbers the first labels of sorted cells without gaps, and puts them second.
void turn(std::vector<Joint>& cells) {
  std::uint64_t number = 0;
  std::uint64_t last = cells.empty() ? 0 : cells[0].first >> label_bits;
  for (auto& [labels, count] : cells) {
    number += std::exchange(last, labels >> label_bits) != labels >> label_bits ? 1U : 0U;
    labels = labels << label_bits | number;
  }
}

/// The labels have no gaps.
std::uint64_t matched_greedily(std::vector<Joint> cells) {
  parallel_each(cells.size(), [&](std::size_t i) {
    cells[i] = {~cells[i].second, cells[i].first};
  });
  parallel_sort(cells);
  std::vector<bool> found(cells.size());
  std::vector<bool> truth(cells.size());
  std::uint64_t matched = 0;
  for (const auto& [falling, labels] : cells) {
    if (found[labels >> label_bits] || truth[u32(labels)]) continue;
    found[labels >> label_bits] = truth[u32(labels)] = true;
    matched += ~falling;
  }
  return matched;
}

}  // namespace

std::vector<Overlap> overlaps(std::span<const Cluster> found, const TruthSource& truth) {
  return parallel_join(found.size(), light_chunk, [&](std::size_t begin, std::size_t end) {
    std::vector<Cluster> labels(end - begin);
    truth(begin, labels);
    // A small cache of open cells: a good clustering almost always hits it.
    std::array<Overlap, 1024> open{};
    std::vector<Overlap> closed;
    for (std::size_t i = begin; i < end; ++i) {
      Overlap& cell = open[found[i] % open.size()];
      if (cell.found != found[i] || cell.truth != labels[i - begin]) {
        if (cell.count > 0) closed.push_back(cell);
        cell = {found[i], labels[i - begin], 0};
      }
      ++cell.count;
    }
    std::ranges::copy_if(open, std::back_inserter(closed),
                         [](const Overlap& cell) { return cell.count > 0; });
    return closed;
  });
}

Score score_overlaps(std::span<const Overlap> listed) {
  std::vector<Joint> cells;
  resize_in_parallel(cells, listed.size());
  parallel_each(cells.size(), [&](std::size_t i) {
    cells[i] = {std::uint64_t{listed[i].found} << label_bits | listed[i].truth, listed[i].count};
  });
  parallel_sort(cells);
  std::uint64_t n = 0;
  std::size_t kept = 0;
  for (const Joint& cell : cells) {
    n += cell.second;
    kept > 0 && cells[kept - 1].first == cell.first ? void(cells[kept - 1].second += cell.second)
                                                    : void(cells[kept++] = cell);
  }
  cells.resize(kept);
  const Sums both = sums_of(cells, real(n), 0);
  const Sums found = sums_of(cells, real(n), label_bits);
  turn(cells);
  parallel_sort(cells);
  const Sums truth = sums_of(cells, real(n), label_bits);
  turn(cells);

  Score score;
  score.misplaced = n - matched_greedily(std::move(cells));
  if (score.misplaced == 0) return score;
  const double precision = found.purity / real(n);
  const double recall = truth.purity / real(n);
  score.b_cubed = 2 * precision * recall / (precision + recall);
  const double chance = found.pairs * truth.pairs / pairs_of(real(n));
  score.ari = (both.pairs - chance) / ((found.pairs + truth.pairs) / 2 - chance);
  if (found.pairs > 0) score.precision = both.pairs / found.pairs;
  if (truth.pairs > 0) score.recall = both.pairs / truth.pairs;
  score.f1 = 2 * both.pairs / (found.pairs + truth.pairs);
  score.vi = std::max(0.0, 2 * both.entropy - found.entropy - truth.entropy);
  return score;
}

Score score(std::span<const Cluster> found, std::span<const Cluster> truth) {
  if (found.size() != truth.size()) {
    throw InputError(
        fmt::format("the clustering has {} items and the truth has {}; give the same items",
                    found.size(), truth.size()));
  }
  return score_overlaps(overlaps(found, [&](std::size_t begin, std::span<Cluster> labels) {
    std::copy_n(&truth[begin], labels.size(), labels.begin());
  }));
}

}  // namespace hearsay
