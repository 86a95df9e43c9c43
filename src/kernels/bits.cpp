// Kernels on bit-packed rows, on rows of bytes and on votes.
#include "kernels/kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/bits.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include <array>
#include <bit>

HWY_BEFORE_NAMESPACE();
namespace hearsay::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

void count_common(const std::uint64_t* matrix, std::span<const std::uint32_t> rows,
                  std::span<const std::uint64_t> mask, std::uint32_t* counts) {
  const hn::CappedTag<std::uint64_t, row_words> d;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const std::uint64_t* row = matrix + rows[i] * mask.size();
    auto sum = hn::Zero(d);
    for (std::size_t w = 0; w < mask.size(); w += hn::Lanes(d)) {
      const auto both = hn::And(hn::LoadU(d, row + w), hn::LoadU(d, mask.data() + w));
      sum = hn::Add(sum, hn::PopulationCount(both));
    }
    counts[i] = static_cast<std::uint32_t>(hn::GetLane(hn::SumOfLanes(d, sum)));
  }
}

using Sums = hn::CappedTag<std::int32_t, 16>;

/// Adds the values whose bits are set in a row, from this column on.
HWY_INLINE void add_at_bits(hn::Vec<Sums>& sum, const std::uint64_t* row, std::size_t column,
                            hn::Vec<Sums> value) {
  const std::size_t lanes = hn::Lanes(Sums());
  const std::uint8_t* at = reinterpret_cast<const std::uint8_t*>(row) + column / 8;
  const std::array<std::uint8_t, 8> part{static_cast<std::uint8_t>(*at >> (column % 8))};
  const auto mask = hn::LoadMaskBits(Sums(), lanes >= 8 ? at : part.data());
  sum = lanes == 16 ? hn::IfThenElse(mask, hn::Add(sum, value), sum)
                    : hn::Add(sum, hn::IfThenElseZero(mask, value));
}

/// Several rows at a time, so that each load of the values serves them all. Their sums are
/// arguments, since vectors of a scalable size cannot stand in an array.
template <class... Vectors>
HWY_INLINE void sum_rows(const std::uint64_t* matrix, std::size_t words, const std::int32_t* values,
                         std::int32_t* sums, Vectors... sum) {
  for (std::size_t column = 0; column < 64 * words; column += hn::Lanes(Sums())) {
    const auto value = hn::LoadU(Sums(), values + column);
    std::size_t row = 0;
    (add_at_bits(sum, matrix + words * row++, column, value), ...);
  }
  ((*sums++ = hn::GetLane(hn::SumOfLanes(Sums(), sum))), ...);
}

void sum_at_bits(const std::uint64_t* matrix, std::size_t words, const std::int32_t* values,
                 std::span<std::int32_t> sums) {
  const auto z = hn::Zero(Sums());
  std::size_t r = 0;
  for (; r + 8 <= sums.size(); r += 8)
    sum_rows(matrix + r * words, words, values, &sums[r], z, z, z, z, z, z, z, z);
  for (; r < sums.size(); ++r) sum_rows(matrix + r * words, words, values, &sums[r], z);
}

void byte_products(std::span<const std::int8_t> row, const std::int8_t* matrix,
                   std::span<const std::uint32_t> rows, float* products) {
  constexpr std::size_t ahead = 8;  // rows, which cover the latency of memory
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (i + ahead < rows.size()) __builtin_prefetch(matrix + rows[i + ahead] * row.size());
    const std::int8_t* other = matrix + rows[i] * row.size();
    std::int32_t sum = 0;
    for (std::size_t d = 0; d < row.size() / byte_lanes * byte_lanes; ++d) sum += row[d] * other[d];
    products[i] = static_cast<float>(sum);
  }
}

std::uint64_t tile_scores(std::span<const Term> terms, const std::int8_t* tile, const float* scales,
                          float bar, float* scores) {
  std::array<std::int32_t, tile_rows> sums{};
  // Two products of numbers from -127 to 127 still fit in 16 bits.
  for (std::size_t t = 0; t < terms.size(); t += 2) {
    const Term one = terms[t];
    const Term two = t + 1 < terms.size() ? terms[t + 1] : Term{0, 0};
    const std::int8_t* first = tile + one.at * tile_rows;
    const std::int8_t* second = tile + two.at * tile_rows;
    for (std::size_t i = 0; i < tile_rows; ++i)
      sums[i] += static_cast<std::int16_t>(one.value * first[i] + two.value * second[i]);
  }
  const hn::CappedTag<float, tile_rows> floats;
  const hn::RebindToSigned<decltype(floats)> integers;
  std::uint64_t passed = 0;
  for (std::size_t i = 0; i < tile_rows; i += hn::Lanes(floats)) {
    const auto score = hn::Mul(hn::ConvertTo(floats, hn::LoadU(integers, &sums[i])),
                               hn::LoadU(floats, scales + i));
    hn::StoreU(score, floats, scores + i);
    std::uint64_t bits = 0;
    hn::StoreMaskBits(floats, hn::Ge(score, hn::Set(floats, bar)),
                      reinterpret_cast<std::uint8_t*>(&bits));
    passed |= bits << i;
  }
  return passed;
}

void count_votes(std::span<const Answer> answers, std::int32_t* yes, std::int32_t* no) {
  const Answer* given = answers.data();
  const std::size_t count = answers.size();
#pragma omp simd
  for (std::size_t i = 0; i < count; ++i) {
    yes[i] += given[i] == Answer::yes ? 1 : 0;
    no[i] += given[i] == Answer::no ? 1 : 0;
  }
}

}  // namespace hearsay::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hearsay::kernels {
HWY_EXPORT(count_common);
HWY_EXPORT(sum_at_bits);
HWY_EXPORT(count_votes);
HWY_EXPORT(byte_products);
HWY_EXPORT(tile_scores);

std::uint64_t tile_scores(std::span<const Term> terms, const std::int8_t* tile, const float* scales,
                          float bar, float* scores) {
  return HWY_DYNAMIC_DISPATCH(tile_scores)(terms, tile, scales, bar, scores);
}

void byte_products(std::span<const std::int8_t> row, const std::int8_t* matrix,
                   std::span<const std::uint32_t> rows, float* products) {
  HWY_DYNAMIC_DISPATCH(byte_products)(row, matrix, rows, products);
}

void count_common(const std::uint64_t* matrix, std::span<const std::uint32_t> rows,
                  std::span<const std::uint64_t> mask, std::uint32_t* counts) {
  HWY_DYNAMIC_DISPATCH(count_common)(matrix, rows, mask, counts);
}

void sum_at_bits(const std::uint64_t* matrix, std::size_t words, const std::int32_t* values,
                 std::span<std::int32_t> sums) {
  HWY_DYNAMIC_DISPATCH(sum_at_bits)(matrix, words, values, sums);
}

void count_votes(std::span<const Answer> answers, std::int32_t* yes, std::int32_t* no) {
  HWY_DYNAMIC_DISPATCH(count_votes)(answers, yes, no);
}
}  // namespace hearsay::kernels
#endif
