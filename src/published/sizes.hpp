// The sizes of the published algorithms' sets, from exact binomial tails.
#pragma once

#include "hearsay/options.hpp"

namespace hearsay::published {

/// The most items whose pairs are all asked; their answers take 200 MB.
inline constexpr std::size_t max_sample = 20'000;

/// Of k even clusters, the smallest is taken to have this much of a k-th of a sample.
inline constexpr double least_even_share = 0.75;
/// The most that Peng and Zhang allow for their b and eta, and the default of both.
inline constexpr double most_balance = 0.5, most_bias = 0.5;

/// P[Binomial(trials, chance) <= successes]
double binomial_tail(std::size_t trials, double chance, std::size_t successes);

/// The fewest (odd) voters, each wrong with chance `error`, whose majority is wrong at most `risk`.
std::size_t voters_for(double error, double risk);

/// The fewest draws that hit a set of this share `hits` times, except with chance `risk`.
std::size_t draws_for(double share, std::size_t hits, double risk);

struct Sizes {
  Sizes(std::uint64_t n, const Options& options);

  /// |T| in BalancedClustering and GapClustering, with `clusters` still to find.
  [[nodiscard]] std::size_t sample(std::size_t clusters) const;
  /// The vertices that TestBias draws.
  [[nodiscard]] std::size_t probes(std::size_t clusters) const;
  /// N in Mazumdar and Saha's efficient algorithm.
  [[nodiscard]] std::size_t neighbourhood_sample(std::size_t clusters) const;
  /// |B| in Larsen, Mitzenmacher and Tsourakakis's algorithm.
  [[nodiscard]] std::size_t paths() const;

  std::size_t k;
  double error, delta, b, eta;
  double failure;    ///< the chance allowed to each step that would spoil the whole run
  double vote_risk;  ///< the chance allowed to one majority vote
  std::size_t core;  ///< |X'|
};

}  // namespace hearsay::published
