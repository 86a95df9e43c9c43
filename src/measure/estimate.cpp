// An expert who errs on one pair in fifty says yes more often by mistake than rightly in the lower
// strata, which hold most pairs. Their own answers would bound nothing. So the strata share a
// curve, along which their rates fall, and the bounds are those of its posterior.
#include "measure/estimate.hpp"

#include <numbers>

namespace hearsay::measure {
namespace {

/// Each has a standard normal prior.
enum Unknown : std::uint8_t {
  joined_rate,
  false_yes,
  miss,
  height,
  slope,
  beyond,       ///< the matches among the unreached pairs
  first_swerve  ///< from here on, each stratum's way off the curve
};
using Point = std::array<double, first_swerve + unreached - 1>;

struct Normal {
  double mean, deviation;
  double operator()(double standard) const { return mean + deviation * standard; }
};

// Log-odds. An expert errs on about 0.3 to 7% of the pairs, and about as often either way.
constexpr Normal precision_prior{2, 3}, error_prior{-4.2, 0.8};
// These four hold the strata of 14 lists under three kinds of oracle.
constexpr Normal height_prior{-1.5, 3}, slope_prior{1, 0.25}, swerve_prior{0, 0.7};
/// The log of the unreached matches, for each one that is missed but reached.
constexpr Normal beyond_prior{-2.6, 1.3};
constexpr double least_missed = 0.02;  // of the joined matches, for a result that misses no others
/// Without hints, and for each match that is joined.
constexpr Normal blind_prior{-3, 2.5};

constexpr int sweeps = 20'000,
              first_kept = 1000;  // they give the bounds to about a hundredth of their width
constexpr double tail = 0.025;

struct Weighed {
  double log_posterior = 0, precision = 1, recall = 1;
};

Weighed weigh(const Sample& sample, const Point& at) {
  std::array<double, stratum_count> rates{logistic(precision_prior(at[joined_rate]))};
  const double found = rates[joined] * sample[joined].pairs;
  double missed = 0;
  for (std::size_t s = joined + 1; s < unreached; ++s) {
    rates[s] = logistic(height_prior(at[height]) + slope_prior(at[slope]) * usual_log_odds(s) +
                        swerve_prior(at[first_swerve + s - 1]));
    missed += rates[s] * sample[s].pairs;
  }
  const double unseen =
      std::min(sample[unreached].pairs,
               missed > 0 ? std::exp(beyond_prior(at[beyond])) * (missed + least_missed * found + 1)
                          : std::exp(blind_prior(at[beyond])) * (found + 1));
  rates[unreached] = unseen / std::max(1.0, sample[unreached].pairs);

  const double false_yeses = logistic(error_prior(at[false_yes]));
  const double misses = logistic(error_prior((at[false_yes] + at[miss]) / std::numbers::sqrt2));
  Weighed weighed;
  for (std::size_t s = 0; s < stratum_count; ++s)
    weighed.log_posterior +=
        sample[s].said.log_likelihood(std::lerp(false_yeses, 1 - misses, rates[s]));
  for (const double x : at) weighed.log_posterior -= x * x / 2;
  if (sample[joined].pairs > 0) weighed.precision = rates[joined];
  if (found + missed + unseen > 0) weighed.recall = found / (found + missed + unseen);
  return weighed;
}

Estimate estimate_of(std::vector<double> draws) {
  std::ranges::sort(draws);
  const auto at = [&](double share) { return draws[u32(share * real(draws.size()))]; };
  return {at(0.5), at(tail), at(1 - tail)};
}

}  // namespace

// Metropolis's method, one unknown at a time.
Quality estimate(const Sample& sample) {
  constexpr std::array strides{0.03, 0.3,
                               3.0};  // for unknowns that many answers pin down, and for free ones
  Random random(0, Purpose::measure);
  Point at{};
  Weighed here = weigh(sample, at);
  std::vector<double> precisions;
  std::vector<double> recalls;
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    for (double& x : at) {
      const double before = x;
      x += strides[u32(sweep) % strides.size()] * (2 * random.uniform() - 1);
      const Weighed there = weigh(sample, at);
      std::log(random.uniform()) < there.log_posterior - here.log_posterior ? void(here = there)
                                                                            : void(x = before);
    }
    if (sweep < first_kept) continue;
    precisions.push_back(here.precision);
    recalls.push_back(here.recall);
  }
  return {estimate_of(std::move(precisions)), estimate_of(std::move(recalls))};
}

}  // namespace hearsay::measure
