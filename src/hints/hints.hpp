// What suggests where an item belongs before any question: its nearest neighbours.
#pragma once

#include "hearsay/options.hpp"
#include "hints/embedding.hpp"

namespace hearsay {

struct Neighbour {
  Item item = UINT32_MAX;
  float similarity = -1e30F;
};

/// Invariant: each list has no item twice, and the most similar first.
class Neighbours {
 public:
  static constexpr std::size_t most = 24;  ///< further ones hardly change a vote

  explicit Neighbours(std::size_t size = 0) : lists_(size * most) {}

  [[nodiscard]] std::span<const Neighbour> of(Item item) const;
  /// Keeps it if it is among the item's nearest. Threads may offer to different items.
  void offer(Item item, Neighbour other);

 private:
  std::vector<Neighbour> lists_;
};

/// Approximate, in about n log n steps, and the same for any number of threads.
Neighbours nearest_neighbours(const Embedding& embedding, std::uint64_t seed);

struct Hints {
  /// `vectors` stands for those of the options, if it is given.
  Hints(std::size_t size, const Options& options, const RowSource& vectors, std::size_t dimensions);

  Embedding embedding;  ///< empty if there is only a list of similar pairs
  Neighbours neighbours;
};

}  // namespace hearsay
