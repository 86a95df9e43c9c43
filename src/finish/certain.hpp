// The last move of every method: the sets that certain answers bind take their clusters.
#pragma once

#include "core/run.hpp"

namespace hearsay {

/// Each set goes where its items' own answers put it, as far as the rules allow, and its items
/// share their doubt. The guided engine and local search have kept to the rules all along, so
/// there nothing moves. With `allowed`, no other label is given. Returns the new bound on the
/// labels.
std::size_t place_bound_sets(const Run& run, std::size_t labels,
                             std::span<const Cluster> allowed = {});

}  // namespace hearsay
