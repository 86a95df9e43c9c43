#include "published/sizes.hpp"

#include <functional>

#include "support/numbers.hpp"

namespace hearsay::published {
namespace {

constexpr double most_failure = 0.01, spoiling_steps = 10;  // in a run, however lax its goal
constexpr double most_vote_risk = 0.1;
constexpr std::size_t out_of_reach = std::size_t{1} << 32;

/// The least value from 1 on at which a condition, false before and true after, holds.
std::size_t least(const std::function<bool(std::size_t)>& holds) {
  std::size_t high = 1;
  while (high < out_of_reach && !holds(high)) high *= 2;
  std::size_t low = high / 2;
  while (high - low > 1) {
    const std::size_t middle = (low + high) / 2;
    (holds(middle) ? high : low) = middle;
  }
  return high;
}

}  // namespace

double binomial_tail(std::size_t trials, double chance, std::size_t successes) {
  if (successes >= trials || chance <= 0) return 1;
  if (chance >= 1) return 0;
  const double n = real(trials);
  if (real(successes) > n * chance)
    return 1 - binomial_tail(trials, 1 - chance, trials - successes - 1);
  // Below the mean the terms fall off, so the sum runs downward until they no longer matter.
  double x = real(successes);
  double term = std::exp(log_factorial(n) - log_factorial(x) - log_factorial(n - x) +
                         x * std::log(chance) + (n - x) * std::log1p(-chance));
  double sum = 0;
  for (; x >= 0 && term > sum * 1e-16; x -= 1) {
    sum += term;
    term *= x * (1 - chance) / ((n - x + 1) * chance);
  }
  return sum;
}

std::size_t voters_for(double error, double risk) {
  return 2 * least([&](std::size_t half) {
           return binomial_tail(2 * half - 1, 1 - error, half - 1) <= risk;
         }) -
         1;
}

std::size_t draws_for(double share, std::size_t hits, double risk) {
  return least([&](std::size_t draws) { return binomial_tail(draws, share, hits - 1) <= risk; });
}

Sizes::Sizes(std::uint64_t n, const Options& options)
    : k(options.k.value_or(2)),
      error(options.error_rate.value_or(0)),
      delta(1 - 2 * error),
      b(options.published.balance.value_or(most_balance)),
      eta(options.published.bias.value_or(most_bias)),
      failure(std::min(most_failure, options.expected_errors) / spoiling_steps),
      // An item takes part in (k + 1) / 2 votes on average, and with two clusters in one.
      vote_risk(std::min(most_vote_risk,
                         options.expected_errors / real(n) / (k <= 2 ? 1 : real(k + 1) / 2))),
      // Three members at least, so that a member can itself be put to the vote.
      core(std::max<std::size_t>(3, voters_for(0.5 - eta * delta, vote_risk))) {}

std::size_t Sizes::sample(std::size_t clusters) const {
  const double h = real(clusters);
  const double spectral =
      std::max(8 * h * h * error * (1 - error), 4 * h) / (b * b * delta * delta);
  return std::max(count_of(spectral), draws_for(std::min(b / h, 0.5), core, failure / h));
}

std::size_t Sizes::probes(std::size_t clusters) const {
  constexpr std::size_t members_wanted = 7;  // enough for a steady median
  return draws_for(std::min(b, 0.5) / real(clusters), members_wanted, failure / real(clusters));
}

std::size_t Sizes::neighbourhood_sample(std::size_t clusters) const {
  // Neighbourhoods in two clusters of s items differ by 2 s delta^2 more than within one. Half of
  // that must be this many standard deviations; grouping by majority forgives the rest.
  constexpr double deviations = 2.5;
  const double differs = 2 * error * (1 - error);
  const double share = least_even_share / real(clusters);
  const double root = deviations * std::sqrt(differs * (1 - differs)) / (share * delta * delta);
  return std::max(count_of(root * root), draws_for(share, core, failure));
}

std::size_t Sizes::paths() const {
  // A two-step path is wrong when exactly one of its answers is.
  return voters_for(2 * error * (1 - error), failure / real(2 * core));
}

}  // namespace hearsay::published
