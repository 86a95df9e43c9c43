// Tries a direction against many rows at once. They lie in tiles, coordinate by coordinate, so that
// one instruction serves many rows, and a coordinate that the query lacks costs nothing.
#pragma once

#include "hints/embedding.hpp"
#include "kernels/kernels.hpp"
#include "support/best.hpp"

namespace hearsay {

class Tiles {
 public:
  /// One row of an embedding, as a query.
  using Terms = std::vector<kernels::Term>;
  static Terms terms_of(const Embedding& embedding, Item item);

  Tiles() = default;
  /// These of the embedding's rows, in this order.
  Tiles(const Embedding& embedding, std::span<const Item> rows);

  /// Offers the tile's rows, with their places as tags. A score is the cosine, divided by the
  /// query's scale.
  void offer_tile(const Terms& query, std::size_t tile, Best& best) const;
  /// The places of up to `count` of all rows, from the nearest on.
  [[nodiscard]] std::vector<std::uint32_t> nearest(const Terms& query, std::size_t count) const;
  void keep(Archive& archive) { archive(width_, bytes_, scales_); }

 private:
  std::size_t width_ = 0;
  std::vector<std::int8_t> bytes_;
  std::vector<float> scales_;  ///< NaN past the last row, so that those pass no bar
};

}  // namespace hearsay
