// Randomness as a function of (seed, purpose, index), so that no result depends on timing.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <utility>
#include <vector>

namespace hearsay {

/// The SplitMix64 finaliser: a bijection in which every output bit depends on every input bit.
constexpr std::uint64_t mix(std::uint64_t z) {
  z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9ULL;
  z = (z ^ (z >> 27)) * 0x94d049bb133111ebULL;
  return z ^ (z >> 31);
}

enum class Purpose : std::uint64_t {
  planted = 1,
  order,
  eigen_start,
  rounding,
  hold_out,
  pivots,
  members,
  pools,
  refine,
  doubts,
  probes,
  rehearsal,
  posterior,
  blocks,
  audit,
  hints,
  measure
};

class Random {
 public:
  Random(std::uint64_t seed, Purpose purpose, std::uint64_t index = 0)
      : state_(mix(mix(mix(seed + step) + static_cast<std::uint64_t>(purpose)) + index)) {}

  std::uint64_t next() { return mix(state_ += step); }
  /// In [0, bound), for a bound below 2^32.
  std::uint32_t below(std::uint64_t bound) {
    return static_cast<std::uint32_t>(((next() >> 32) * bound) >> 32);
  }
  /// In [0, 1).
  double uniform() { return static_cast<double>(next() >> 11) * 0x1p-53; }

  /// Unlike std::shuffle, the same in every standard library.
  template <class Range>
  void shuffle(Range& values) {
    for (std::size_t i = values.size(); i > 1; --i) std::swap(values[i - 1], values[below(i)]);
  }

 private:
  static constexpr std::uint64_t step = 0x9e3779b97f4a7c15ULL;
  std::uint64_t state_;
};

/// A random order of 0..n-1 that takes no memory: a Feistel network, walked until it lands in
/// range.
class Permutation {
 public:
  Permutation(std::uint64_t n, std::uint64_t seed)
      : n_(n),
        half_(static_cast<unsigned>(std::bit_width(n | 1) + 1) / 2),
        key_(Random(seed, Purpose::order).next()) {}

  std::uint32_t operator[](std::uint64_t index) const {
    const std::uint64_t mask = (std::uint64_t{1} << half_) - 1;
    do {
      std::uint64_t left = index >> half_;
      std::uint64_t right = index & mask;
      for (std::uint64_t round = 0; round < 4; ++round) {
        left = std::exchange(right, left ^ (mix(key_ + (round << 32) + right) & mask));
      }
      index = left << half_ | right;
    } while (index >= n_);
    return static_cast<std::uint32_t>(index);
  }

 private:
  std::uint64_t n_;
  unsigned half_;
  std::uint64_t key_;
};

/// Up to `most` different numbers below n, in a random order that is the same in every run.
template <class Number = std::uint32_t>
std::vector<Number> fixed_sample(std::uint64_t n, std::uint64_t most) {
  const Permutation order(n, 0);
  std::vector<Number> sample(std::min(n, most));
  for (std::size_t i = 0; i < sample.size(); ++i) sample[i] = Number{order[i]};
  return sample;
}

}  // namespace hearsay
