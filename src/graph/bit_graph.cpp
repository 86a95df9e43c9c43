#include "graph/bit_graph.hpp"

#include "kernels/kernels.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay {

BitGraph::BitGraph(std::size_t size)
    : size_(size),
      words_((size + 64 * kernels::row_words - 1) / (64 * kernels::row_words) * kernels::row_words),
      bits_(size * words_ + 1) {}  // a spare word, as vector code may read a little past a row

void BitGraph::mirror() {
  // Each task reads one word column below the diagonal and writes the 64 rows that it stands for.
  parallel_for((size_ + 63) / 64, [&](std::size_t column) {
    for (std::size_t v = column * 64; v < size_; ++v) {
      for (std::uint64_t word = row(v)[column]; word != 0; word &= word - 1) {
        set(column * 64 + static_cast<std::size_t>(std::countr_zero(word)), v);
      }
    }
  });
}

BitGraph::Mask BitGraph::mask_of(std::span<const std::uint32_t> vertices) const {
  Mask mask(words_);
  for (const std::uint32_t v : vertices) mask[v / 64] |= std::uint64_t{1} << (v % 64);
  return mask;
}

std::vector<std::uint32_t> BitGraph::degrees(std::span<const std::uint32_t> vertices,
                                             std::span<const std::uint64_t> mask) const {
  std::vector<std::uint32_t> counts(vertices.size());
  kernels::count_common(bits_.data(), vertices, mask, counts.data());
  return counts;
}

std::vector<std::uint32_t> BitGraph::degrees_into(const Group& group) const {
  // A small group's edges are fewer than the words of all rows, and cost about as much each.
  if (group.size() > 2 * words_) return degrees(indices(size_), mask_of(group));
  std::vector<std::uint32_t> counts(size_);
  for (const std::uint32_t v : group) {
    for (std::size_t w = 0; w < words_; ++w) {
      for (std::uint64_t word = row(v)[w]; word != 0; word &= word - 1)
        ++counts[w * 64 + u32(std::countr_zero(word))];
    }
  }
  return counts;
}

double BitGraph::links(std::span<const std::uint32_t> vertices,
                       std::span<const std::uint64_t> mask) const {
  const std::vector<std::uint32_t> counts = degrees(vertices, mask);
  return real(std::accumulate(counts.begin(), counts.end(), std::uint64_t{0}));
}

Group BitGraph::neighbours(std::size_t v, std::span<const std::uint64_t> mask) const {
  Group found;
  for (std::size_t w = 0; w < words_; ++w) {
    for (std::uint64_t word = row(v)[w] & mask[w]; word != 0; word &= word - 1) {
      found.push_back(u32(w * 64) + u32(std::countr_zero(word)));
    }
  }
  return found;
}

double BitGraph::density() const {
  const Group all = indices(size_);
  return size_ < 2 ? 0 : links(all, mask_of(all)) / (2 * pairs_of(real(size_)));
}

BitGraph BitGraph::induced(std::span<const std::uint32_t> vertices) const {
  BitGraph part(vertices.size());
  constexpr std::size_t vertices_per_task = 256;
  parallel_chunks(vertices.size(), vertices_per_task, [&](std::size_t begin, std::size_t end) {
    for (std::size_t v = begin; v < end; ++v) {
      for (std::size_t w = 0; w < vertices.size(); ++w)
        part.set(v, w, has(vertices[v], vertices[w]));
    }
  });
  return part;
}

double BitGraph::triangle_excess() const {
  const double n = real(size_);
  const double rate = density();
  if (size_ < 4 || rate <= 0 || rate >= 1) return 0;
  std::vector<double> triangles(size_);
  std::vector<double> paths(size_);
  const Mask all = mask_of(indices(size_));
  constexpr std::size_t vertices_per_task = 64;
  parallel_chunks(size_, vertices_per_task, [&](std::size_t begin, std::size_t end) {
    for (std::size_t v = begin; v < end; ++v) {
      Group around = neighbours(v, all);
      paths[v] = pairs_of(real(around.size()));
      around.erase(std::lower_bound(around.begin(), around.end(), v), around.end());
      triangles[v] = links(around, row(v)) / 3;
    }
  });
  // The sum over triples of the product of their three centred edges, expanded.
  const double triples = pairs_of(n) * (n - 2) / 3;
  const double sum = std::accumulate(triangles.begin(), triangles.end(), 0.0) -
                     rate * std::accumulate(paths.begin(), paths.end(), 0.0) +
                     2 * rate * rate * rate * triples;
  // The 1 keeps a single triangle in a nearly empty graph from counting as structure.
  return sum / std::sqrt(triples * std::pow(rate * (1 - rate), 3) + 1);
}

std::vector<Group> groups_of(std::span<const std::uint32_t> labels, std::size_t count) {
  std::vector<Group> groups(count);
  for (std::uint32_t v = 0; v < labels.size(); ++v) {
    if (labels[v] < count) groups[labels[v]].push_back(v);
  }
  return groups;
}

std::vector<std::uint32_t> positions_in(const Group& group, std::size_t count) {
  std::vector<std::uint32_t> position(count, UINT32_MAX);
  for (std::uint32_t i = 0; i < group.size(); ++i) position[group[i]] = i;
  return position;
}

Group pick(std::span<const std::uint32_t> from, std::span<const std::uint32_t> picks) {
  Group picked;
  picked.reserve(picks.size());
  for (const std::uint32_t i : picks) picked.push_back(from[i]);
  return picked;
}

Group best_members(const BitGraph& graph, const Group& group, std::size_t count) {
  const auto degrees = graph.degrees(group, graph.mask_of(group));
  Group order = indices(group.size());
  std::ranges::stable_sort(order, std::greater(), [&](std::uint32_t i) { return degrees[i]; });
  order.resize(std::min(count, order.size()));
  return pick(group, order);
}

}  // namespace hearsay
