// Cores: groups of a sampled graph that are pure, and large enough to place other items.
#pragma once

#include "blind/discover/polish.hpp"

namespace hearsay::blind {

/// A triangle excess, in standard deviations, that noise does not reach.
inline constexpr double clear_structure = 4.5;

/// The nats that a core's answers must give, on average, about a member.
inline constexpr double core_nats = 9;

struct Cores {
  std::vector<Group> groups;
  double different_yes = 0;
  std::vector<double> rates;  ///< within each group
  std::vector<double> spectrum;
  double noise_edge = 0;
};

/// The two parts of a graph that is a mixture of clusters; otherwise one part with every vertex.
std::vector<Group> parts_of(const BitGraph& graph, std::uint64_t seed);

/// Needs neither the number of clusters nor the rates.
Cores find_cores(const Sample& sample);

}  // namespace hearsay::blind
