// From an algorithm's labels to the cluster numbers of the result.
#pragma once

#include "core/run.hpp"

namespace hearsay {

/// Numbers the clusters by falling size, gives each unplaced item a cluster of its own, and holds
/// the result to `k`.
void number_clusters(const Run& run, std::size_t labels);

}  // namespace hearsay
