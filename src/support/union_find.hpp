#pragma once

#include "support/numbers.hpp"

namespace hearsay {

/// Disjoint sets of the numbers below a bound.
class UnionFind {
 public:
  explicit UnionFind(std::size_t size) : parent_(indices(size)) {}
  std::uint32_t find(std::uint32_t x) {
    while (parent_[x] != x) x = parent_[x] = parent_[parent_[x]];
    return x;
  }
  /// The set of `kept` keeps its name.
  void join(std::uint32_t kept, std::uint32_t other) { parent_[find(other)] = find(kept); }

 private:
  std::vector<std::uint32_t> parent_;
};

}  // namespace hearsay
