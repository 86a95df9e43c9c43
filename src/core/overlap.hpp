// The overlaps of two clusterings, from which every score follows.
#pragma once

#include <functional>
#include <vector>

#include "hearsay/score.hpp"

namespace hearsay {

struct Overlap {
  Cluster found = 0, truth = 0;
  std::uint64_t count = 0;
};

/// Writes the true labels of the items from `begin` on.
using TruthSource = std::function<void(std::size_t begin, std::span<Cluster> labels)>;

/// A pair of clusters may be listed more than once.
std::vector<Overlap> overlaps(std::span<const Cluster> found, const TruthSource& truth);

Score score_overlaps(std::span<const Overlap> listed);

}  // namespace hearsay
