// Small numeric helpers.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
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

constexpr double pairs_of(double items) { return items * (items - 1) / 2; }

/// Kullback-Leibler divergence of a coin with bias q from one with bias p, in nats.
inline double divergence(double p, double q) {
  return (p > 0 ? p * std::log(p / q) : 0) + (p < 1 ? (1 - p) * std::log((1 - p) / (1 - q)) : 0);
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

}  // namespace hearsay
