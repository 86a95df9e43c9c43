// The items as directions in space, a byte a coordinate. Products of bytes are exact, so every
// machine finds the same neighbours.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "hints/neighbours.hpp"
#include "hints/order.hpp"

namespace hearsay {

/// Writes one item's coordinates. It is called from several threads.
using RowSource = std::function<void(Item, std::span<float>)>;

/// Throws InputError if the row holds NaN or infinity.
void read_finite(const RowSource& source, Item item, std::span<float> row);

class Embedding {
 public:
  Embedding() = default;
  /// Rows of zeros.
  Embedding(std::size_t size, std::size_t dimensions);
  /// Takes the rows' directions about their mean. Throws InputError if one is not finite.
  Embedding(std::size_t size, std::size_t dimensions, const RowSource& source, const Pulse& pulse);
  /// The same rows, by the order's inner numbers.
  Embedding(const Embedding& given, const Order& order);

  [[nodiscard]] std::size_t size() const { return scales_.size(); }
  [[nodiscard]] std::size_t width() const { return width_; }
  /// Times the row's scale, they are its unit vector.
  [[nodiscard]] const std::int8_t* bytes(Item item) const { return &bytes_[item * width_]; }
  [[nodiscard]] float scale(Item item) const { return scales_[item]; }
  /// Only the direction of the coordinates is kept.
  void set(Item item, std::span<const float> coordinates);
  /// Adds the item's unit vector to `sum`, so many times.
  void add_to(Item item, std::span<float> sum, float times = 1) const;
  /// The cosines between an item and some rows.
  void cosines(Item item, std::span<const Item> rows, float* out) const;

 private:
  std::size_t width_ = 0;
  std::vector<std::int8_t> bytes_;
  std::vector<float> scales_;
};

/// That of a random tree's leaves.
Order spatial_order(const Embedding& embedding, const Pulse& pulse);

/// Each row's nearest. It is approximate, and tries about 8 times the root of n others for each.
void find_nearest(const Embedding& embedding, Neighbours& lists, const Work& work);

}  // namespace hearsay
