// H_T: the "yes" answers within a fully asked sample, at one bit a pair.
#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <vector>

namespace hearsay {

/// Vertices of a graph, by number.
using Group = std::vector<std::uint32_t>;

class BitGraph {
 public:
  using Mask = std::vector<std::uint64_t>;

  explicit BitGraph(std::size_t size = 0);

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] std::size_t words() const { return words_; }
  [[nodiscard]] std::span<const std::uint64_t> row(std::size_t v) const {
    return {bits_.data() + v * words_, words_};
  }
  static bool holds(std::span<const std::uint64_t> mask, std::size_t v) {
    return (mask[v / 64] >> (v % 64) & 1) != 0;
  }
  [[nodiscard]] bool has(std::size_t v, std::size_t w) const { return holds(row(v), w); }
  /// Sets one direction only, so that threads can fill different rows.
  void set(std::size_t v, std::size_t w, bool value = true) {
    bits_[v * words_ + w / 64] |= static_cast<std::uint64_t>(value) << (w % 64);
  }
  /// Makes the graph undirected, given the bits (v, w) with w < v.
  void mirror();

  [[nodiscard]] Mask mask_of(std::span<const std::uint32_t> vertices) const;
  /// For each of the vertices, its neighbours within the mask.
  [[nodiscard]] std::vector<std::uint32_t> degrees(std::span<const std::uint32_t> vertices,
                                                   std::span<const std::uint64_t> mask) const;
  /// The sum of degrees(): edges with both ends among the vertices and in the mask count twice.
  [[nodiscard]] double links(std::span<const std::uint32_t> vertices,
                             std::span<const std::uint64_t> mask) const;
  [[nodiscard]] Group neighbours(std::size_t v, std::span<const std::uint64_t> mask) const;
  /// The edges from every vertex into a group.
  [[nodiscard]] std::vector<std::uint32_t> degrees_into(const Group& group) const;
  [[nodiscard]] double density() const;
  [[nodiscard]] BitGraph induced(std::span<const std::uint32_t> vertices) const;

  /// Standard deviations by which the signed triangles exceed a random graph's. It shows that
  /// there are clusters well before a sample is large enough to say which.
  [[nodiscard]] double triangle_excess() const;

 private:
  std::size_t size_, words_;
  std::vector<std::uint64_t> bits_;
};

/// The vertices with each label below `count`.
std::vector<Group> groups_of(std::span<const std::uint32_t> labels, std::size_t count);

/// For each number below `count`, its place in the group; UINT32_MAX if it has none.
std::vector<std::uint32_t> positions_in(const Group& group, std::size_t count);

/// from[i] for each i of `picks`.
Group pick(std::span<const std::uint32_t> from, std::span<const std::uint32_t> picks);

/// The `count` members of a group with the most edges inside it.
Group best_members(const BitGraph& graph, const Group& group, std::size_t count);

}  // namespace hearsay
