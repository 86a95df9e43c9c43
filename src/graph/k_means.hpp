// k-means, with the same result on every CPU and thread count.
#pragma once

#include <vector>

#include "hearsay/oracle.hpp"

namespace hearsay {

/// Stored axis by axis, so that loops over points vectorise without reordering any sum.
class Points {
 public:
  Points(std::size_t count, std::size_t dimensions)
      : count_(count), dimensions_(dimensions), values_(count * dimensions) {}
  [[nodiscard]] std::size_t count() const { return count_; }
  [[nodiscard]] std::size_t dimensions() const { return dimensions_; }
  float* axis(std::size_t d) { return values_.data() + d * count_; }
  [[nodiscard]] const float* axis(std::size_t d) const { return values_.data() + d * count_; }

 private:
  std::size_t count_, dimensions_;
  std::vector<float> values_;
};

/// Labels below k: the best of a few runs of Lloyd's algorithm from greedy k-means++ seeds.
std::vector<Cluster> k_means(const Points& points, std::size_t k, std::uint64_t seed);

}  // namespace hearsay
