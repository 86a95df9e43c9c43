#include "io/line_up.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <unordered_map>

#include "io/cells.hpp"
#include "io/columns.hpp"

namespace hearsay {
namespace {

constexpr std::size_t piece_letters = 4;   // fewer are shared by any two columns of one language
constexpr std::size_t read_letters = 200;  // of a cell
constexpr double least_likeness = 0.25;    // unrelated columns of real lists stay below it

using PieceCounts = std::unordered_map<std::string, double>;

PieceCounts pieces_in(const ColumnSample& column) {
  PieceCounts counts;
  for (const std::string& cell : column.cells) {
    const std::string text = ' ' + lower(beginning_of(cell, read_letters)) + ' ';
    for (std::size_t at = 0; at + piece_letters <= text.size(); ++at)
      ++counts[text.substr(at, piece_letters)];
  }
  return counts;
}

/// Bhattacharyya's coefficient of the two distributions.
double likeness(const PieceCounts& x, const PieceCounts& y) {
  const auto total = [](const PieceCounts& counts) {
    double sum = 0;
    for (const auto& [piece, count] : counts) sum += count;
    return std::max(sum, 1.0);
  };
  double shared = 0;
  for (const auto& [piece, count] : x) {
    if (const auto other = y.find(piece); other != y.end())
      shared += std::sqrt(count * other->second);
  }
  return shared / std::sqrt(total(x) * total(y));
}

}  // namespace

std::vector<ColumnPair> line_up(std::span<const ColumnSample> left,
                                std::span<const ColumnSample> right) {
  std::vector<ColumnPair> pairs;
  std::vector<bool> taken(right.size());
  for (std::size_t a = 0; a < left.size(); ++a) pairs.push_back({a});
  // Takes the open pairs whose worth is above 0, from the highest on.
  const auto pair_off = [&](const std::function<double(std::size_t, std::size_t)>& worth,
                            bool by_place = false) {
    std::vector<std::tuple<double, std::size_t, std::size_t>> open;
    for (std::size_t a = 0; a < left.size(); ++a) {
      for (std::size_t b = 0; b < right.size() && pairs[a].right == no_column; ++b) {
        if (const double value = taken[b] ? 0 : worth(a, b); value > 0)
          open.emplace_back(-value, a, b);
      }
    }
    std::ranges::sort(open);
    for (const auto& [value, a, b] : open) {
      if (pairs[a].right != no_column || taken[b]) continue;
      pairs[a] = {a, b, by_place};
      taken[b] = true;
    }
  };
  pair_off([&](std::size_t a, std::size_t b) { return left[a].name == right[b].name; });
  pair_off([&](std::size_t a, std::size_t b) {
    return plain_name(left[a].name) == plain_name(right[b].name);
  });
  pair_off([&](std::size_t a, std::size_t b) {
    const bool are_text = std::max(left[a].text_rank, right[b].text_rank) != no_column;
    return are_text ? 1 / static_cast<double>(1 + left[a].text_rank + right[b].text_rank) : 0;
  });
  std::unordered_map<const ColumnSample*, PieceCounts> pieces;
  const auto pieces_of = [&](const ColumnSample& column) -> const PieceCounts& {
    const auto [place, is_new] = pieces.try_emplace(&column);
    return is_new ? place->second = pieces_in(column) : place->second;
  };
  pair_off([&](std::size_t a, std::size_t b) {
    return likeness(pieces_of(left[a]), pieces_of(right[b])) - least_likeness;
  });
  pair_off([&](std::size_t, std::size_t) { return left.size() == right.size(); }, true);
  for (std::size_t b = 0; b < right.size(); ++b) {
    if (!taken[b]) pairs.push_back({no_column, b});
  }
  return pairs;
}

}  // namespace hearsay
