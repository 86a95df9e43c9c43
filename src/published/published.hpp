// The published algorithms, as solve() sees them.
#pragma once

#include "core/run.hpp"

namespace hearsay::published {

/// Throws InputError if the chosen algorithm cannot run on n items with these options.
void check_published(std::uint64_t n, const Options& options);

std::size_t solve(const Run& run);

/// What the algorithm will ask on k equal clusters.
struct PublishedCost {
  double sampling = 0, growth = 0, rounds = 0;
};
PublishedCost published_cost(std::uint64_t n, const Options& options);

}  // namespace hearsay::published
