// Small numeric helpers.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

namespace hearsay {

/// A count as a real number.
template <class T>
constexpr double real(T count) {
  return static_cast<double>(count);
}

/// A real number rounded up to a count; negative and huge values are clamped.
inline std::size_t count_of(double value) {
  return static_cast<std::size_t>(std::ceil(std::clamp(value, 0.0, 1e18)));
}

template <class T>
constexpr std::uint32_t u32(T value) {
  return static_cast<std::uint32_t>(value);
}

/// The same number for a pair in either order.
constexpr std::uint64_t pair_key(std::uint32_t a, std::uint32_t b) {
  return std::uint64_t{std::min(a, b)} << 32 | std::max(a, b);
}

constexpr double pairs_of(double items) { return items * (items - 1) / 2; }

inline double logit(double chance) { return std::log(chance / (1 - chance)); }
inline double logistic(double log_odds) { return 1 / (1 + std::exp(-log_odds)); }

/// The chance of at least one of two independent events. Small ones keep their digits.
inline float either(float x, float y) { return x + y - x * y; }

/// Kullback-Leibler divergence of a coin with bias q from one with bias p, in nats.
inline double divergence(double p, double q) {
  return (p > 0 ? p * std::log(p / q) : 0) + (p < 1 ? (1 - p) * std::log((1 - p) / (1 - q)) : 0);
}

/// e^x to four digits, for x up to 80; 0 is approached but not reached. Unlike std::exp it
/// vectorises, and gives the same bits with every C library.
inline float quick_exp(float x) {
  const float twos = std::max(x, -80.0F) * 1.442695F + 127;
  const auto whole = static_cast<std::int32_t>(twos);
  const float part = twos - static_cast<float>(whole);
  return std::bit_cast<float>(whole << 23) *
         (1 + part * (0.6951786F + part * (0.2261273F + part * 0.07814064F)));
}

/// ln x to within 0.0002, for a normal x above 0, likewise.
inline float quick_log(float x) {
  const auto bits = std::bit_cast<std::int32_t>(x);
  const float part = std::bit_cast<float>((bits & 0x7fffff) | 0x3f800000) - 1;
  return 0.6931472F * static_cast<float>((bits >> 23) - 127) +
         part * (0.9974442F + part * (-0.4712839F + part * (0.2256685F - part * 0.0587527F)));
}

/// ln n!, without std::lgamma's write to a global.
inline double log_factorial(double n) {
  int sign = 0;
  return lgamma_r(n + 1, &sign);
}

/// 0, 1, ..., count - 1.
inline std::vector<std::uint32_t> indices(std::size_t count) {
  std::vector<std::uint32_t> all(count);
  std::iota(all.begin(), all.end(), 0U);
  return all;
}

template <class T>
void sort_unique(std::vector<T>& values) {
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
}

/// One more than the highest label; 0 without any.
inline std::size_t bound_of(std::span<const std::uint32_t> labels) {
  return labels.empty() ? 0 : std::ranges::max(labels) + std::size_t{1};
}

/// How often each label below the bound occurs.
inline std::vector<std::uint32_t> sizes_of(std::span<const std::uint32_t> labels,
                                           std::size_t bound) {
  std::vector<std::uint32_t> sizes(bound);
  for (const std::uint32_t label : labels) ++sizes[label];
  return sizes;
}

}  // namespace hearsay
