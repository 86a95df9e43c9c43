#include "hints/embedding.hpp"

#include <fmt/format.h>

#include "kernels/kernels.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

constexpr std::size_t rows_for_mean = 10'000;  // they give it to a hundredth of the spread
constexpr std::size_t chunk = 1024;

}  // namespace

void read_finite(const RowSource& source, Item item, std::span<float> row) {
  source(item, row);
  if (!std::ranges::all_of(row, [](float x) { return std::isfinite(x); }))
    throw InputError(fmt::format(
        "the vector of item number {} holds NaN or infinity; give such items a row of zeros",
        item));
}

Embedding::Embedding(std::size_t size, std::size_t dimensions)
    : width_((dimensions + kernels::byte_lanes - 1) / kernels::byte_lanes * kernels::byte_lanes),
      bytes_(size * width_),
      scales_(size) {}

Embedding::Embedding(std::size_t size, std::size_t dimensions, const RowSource& source,
                     const Pulse& pulse)
    : Embedding(size, dimensions) {
  const auto read = [&](Item item, std::span<float> row) {
    read_finite(source, item, row);
    double squares = 0;
    for (const float x : row) squares += real(x) * real(x);
    if (squares == 0) return;
    for (float& x : row) x = static_cast<float>(x / std::sqrt(squares));
  };
  const std::vector<Item> sample = fixed_sample(size, rows_for_mean);
  std::vector<float> mean(dimensions);
  std::vector<float> first(dimensions);
  for (const Item item : sample) {
    read(item, first);
    for (std::size_t d = 0; d < dimensions; ++d)
      mean[d] += first[d] / static_cast<float>(sample.size());
  }
  parallel_chunks(size, chunk, [&](std::size_t begin, std::size_t end) {
    std::vector<float> row(dimensions);
    for (Item item = u32(begin); item < end; ++item) {
      read(item, row);
      // A row of zeros says nothing, and is near no other.
      if (std::ranges::all_of(row, [](float x) { return x == 0; })) continue;
      std::ranges::transform(row, mean, row.begin(), std::minus());
      set(item, row);
    }
    pulse(0);
  });
}

Embedding::Embedding(const Embedding& given, const Order& order)
    : Embedding(given.size(), given.width()) {
  parallel_each(size(), [&](std::size_t item) {
    const Item outer = order.outer(node(item));
    std::copy_n(&given.bytes_[outer * width_], width_, &bytes_[item * width_]);
    scales_[item] = given.scales_[outer];
  });
}

void Embedding::set(Item item, std::span<const float> coordinates) {
  float largest = 0;
  for (const float x : coordinates) largest = std::max(largest, std::abs(x));
  if (largest == 0) return;
  float squares = 0;
  for (std::size_t d = 0; d < coordinates.size(); ++d) {
    const float level = std::round(coordinates[d] / largest * INT8_MAX);
    bytes_[item * width_ + d] = static_cast<std::int8_t>(level);
    squares += level * level;
  }
  scales_[item] = 1 / std::sqrt(squares);
}

void Embedding::add_to(Item item, std::span<float> sum, float times) const {
  for (std::size_t d = 0; d < width_; ++d)
    sum[d] += times * scales_[item] * static_cast<float>(bytes_[item * width_ + d]);
}

void Embedding::cosines(Item item, std::span<const Item> rows, float* out) const {
  kernels::byte_products({&bytes_[item * width_], width_}, bytes_.data(), rows, out);
  for (std::size_t i = 0; i < rows.size(); ++i) out[i] *= scales_[item] * scales_[rows[i]];
}

}  // namespace hearsay
