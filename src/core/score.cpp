#include <fmt/format.h>

#include <array>
#include <unordered_set>

#include "core/overlap.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay {
namespace {

/// Sorts the cells by `key` and adds up those with the same.
template <class Key>
void combine(std::vector<Overlap>& cells, Key key) {
  std::ranges::sort(cells, {}, key);
  std::size_t kept = 0;
  for (const Overlap& cell : cells) {
    if (kept > 0 && key(cells[kept - 1]) == key(cell)) {
      cells[kept - 1].count += cell.count;
    } else {
      cells[kept++] = cell;
    }
  }
  cells.resize(kept);
}

struct Sums {
  double pairs = 0, entropy = 0;
};

template <class Key>
Sums sums_by(std::vector<Overlap> cells, double n, Key key) {
  combine(cells, key);
  Sums sums;
  for (const Overlap& cell : cells) {
    sums.pairs += pairs_of(real(cell.count));
    sums.entropy -= real(cell.count) / n * std::log(real(cell.count) / n);
  }
  return sums;
}

/// The share of an item's cluster on one side that is with it on the other, averaged over the
/// items.
double purity(std::vector<Overlap> cells, double n, Cluster Overlap::*side) {
  std::ranges::stable_sort(cells, {}, side);
  double sum = 0;
  for (std::size_t i = 0; i < cells.size();) {
    double size = 0;
    double squares = 0;
    for (const Cluster label = cells[i].*side; i < cells.size() && cells[i].*side == label; ++i) {
      size += real(cells[i].count);
      squares += real(cells[i].count) * real(cells[i].count);
    }
    sum += squares / size;
  }
  return sum / n;
}

std::uint64_t matched_greedily(std::vector<Overlap> cells) {
  std::ranges::stable_sort(cells, std::greater(), &Overlap::count);
  std::unordered_set<Cluster> found;
  std::unordered_set<Cluster> truth;
  std::uint64_t matched = 0;
  for (const Overlap& cell : cells) {
    if (found.contains(cell.found) || truth.contains(cell.truth)) continue;
    found.insert(cell.found);
    truth.insert(cell.truth);
    matched += cell.count;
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

Score score_overlaps(std::vector<Overlap> cells) {
  const auto both_labels = [](const Overlap& cell) {
    return std::uint64_t{cell.found} << 32 | cell.truth;
  };
  combine(cells, both_labels);
  std::uint64_t n = 0;
  for (const Overlap& cell : cells) n += cell.count;
  const Sums both = sums_by(cells, real(n), both_labels);
  const Sums found = sums_by(cells, real(n), [](const Overlap& cell) { return cell.found; });
  const Sums truth = sums_by(cells, real(n), [](const Overlap& cell) { return cell.truth; });

  Score score;
  score.misplaced = n - matched_greedily(cells);
  if (score.misplaced == 0) return score;
  const double precision = purity(cells, real(n), &Overlap::found);
  const double recall = purity(cells, real(n), &Overlap::truth);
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
