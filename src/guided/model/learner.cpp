#include "guided/model/learner.hpp"

#include "stats/inverse.hpp"

namespace hearsay::guided {
namespace {

using Parameters = Learner::Parameters;

constexpr std::size_t most_examples = 12'000;  // they give each weight to a few hundredths
constexpr double refit_share = 0.03;           // of the examples; fewer new ones change nothing
constexpr std::size_t examples_per_task = 256;
constexpr int most_steps = 4, most_halvings = 4;
constexpr double settled_nats = 0.5, examples_per_nat = 2000;  // a step that gains less is the last
constexpr float least_group = 3;  // items; a pair is often one record and its copy
constexpr double nudge = 1e-5;    // for a slope by finite differences

struct Guess {
  double mean = 0, deviation = 1;
};

/// What is believed before any answer: the mean and spread of the values that were fitted on real
/// and made-up lists under several judges. False yeses are guessed higher and matches rarer than
/// that, since taking noise for duplicates is the costlier mistake.
constexpr auto guesses = [] {
  std::array<Guess, Learner::size> all{};
  all[least_false] = {-3.3, 1.5};
  all[alike_false] = {-1, 2.5};
  all[alike_power] = {2.95, 1.27};
  all[miss] = {-1.24, 0.97};
  all[miss_slope] = {-1.8, 2};
  all[third_miss] = {0.55, 1};
  all[false_concentration] = {3.09, 1.69};
  all[miss_concentration] = {2.87, 0.95};
  all[own_concentration] = {1.69, 1.5};
  all[confusion] = {-4, 2};
  all[Learner::ceiling] = {6.34, 1.37};
  all[Learner::ceiling + 1] = {3, 0.5};
  all[Learner::floor] = {-7, 1};
  all[Learner::floor + 1] = {-3.5, 1};
  const std::span weights = std::span(all).subspan(Learner::first_weight);
  weights[constant] = {-0.6, 3.4};
  weights[best] = {1.2, 1.1};
  weights[best_above] = {-0.27, 0.5};
  weights[near_exact] = {0.79, 1.25};
  weights[behind] = {0.1, 0.13};
  weights[lead] = {0.27, 0.5};
  weights[stands_out] = {0.35, 0.73};
  weights[ranks] = {0.3, 0.21};
  weights[shared] = {0.17, 1.66};
  weights[votes] = {1.43, 0.62};
  weights[vote_share] = {0, 0.55};
  weights[leaving] = {-0.05, 0.83};
  weights[density] = {0.22, 0.46};
  weights[mean_gap] = {0.24, 0.27};
  weights[small_size] = {-0.45, 1.24};
  weights[large_size] = {-0.91, 0.77};
  weights[small_is_group] = {-0.17, 0.94};
  weights[large_is_group] = {-0.19, 1.18};
  weights[best_by_size] = {0.12, 0.31};
  weights[share_by_size] = {1.12, 0.59};
  weights[lean] = {0.5, 0.2};
  weights[loose_ends] = {0, 2};
  weights[unhinted] = {0.7, 0.4};
  weights[by_centre] = {0.36, 1.21};
  weights[centre_share] = {0, 0.49};
  weights[centre_size] = {0, 0.73};
  // Nothing is known of an aspect, beyond its part in the similarity.
  for (std::size_t at = first_aspect; at < feature_count; at += per_aspect) {
    weights[at + agrees] = {0, 1};
    weights[at + equal] = {0, 0.5};
    weights[at + missing] = {0, 1};
  }
  return all;
}();

Parameters first_guess(bool scored_candidates) {
  // Without random pairs, yeses at every score may be noise or a flat prior, and the prior has more
  // weights with which to fit them. So the guess leans further toward noise, to 6% false yeses.
  // Without scores the prior is flat in truth, and this would take the duplicates for noise.
  constexpr double least_false_if_scored = -2;
  Parameters means{};
  std::ranges::transform(guesses, means.begin(), &Guess::mean);
  if (scored_candidates) means[least_false] = least_false_if_scored;
  return means;
}

double log_odds_by(const Parameters& parameters, const Comparison& comparison) {
  constexpr double widest = 30;                   // keeps the odds finite
  std::array<double, 4> sums{comparison.offset};  // several, so that no term waits for the last
#pragma GCC unroll 32
  for (std::size_t f = 0; f < first_aspect; ++f)
    sums[f % sums.size()] += parameters[Learner::first_weight + f] * comparison.features[f];
  for (std::size_t f = first_aspect; f < comparison.used; ++f)
    sums[0] += parameters[Learner::first_weight + f] * comparison.features[f];
  return std::clamp((sums[0] + sums[1]) + (sums[2] + sums[3]), -widest, widest);
}

Bounds bounds_of(const Parameters& at) {
  return {{logistic(at[Learner::ceiling]), logistic(at[Learner::ceiling + 1])},
          {std::exp(at[Learner::floor]), std::exp(at[Learner::floor + 1])}};
}

/// Which bounds hold. Where the hints mistake a group, they mistake all of its items at once.
std::size_t kind_of(const Comparison& comparison) {
  return comparison.setting.items >= least_group ? 1 : 0;
}

double floor_of(const Bounds& bounds, const Comparison& comparison) {
  return bounds.floors[kind_of(comparison)] * comparison.share;
}

double bounded_odds(double log_odds, const Bounds& bounds, const Comparison& comparison) {
  const double ceiling = bounds.ceilings[kind_of(comparison)];
  return ceiling / (1 - ceiling + std::exp(-log_odds)) + floor_of(bounds, comparison);
}

double chance_of_yes(double prior_odds, const Testimony& testimony) {
  const double odds = prior_odds * testimony.ratio;
  return testimony.expects(odds / (1 + odds));
}

/// The log-posterior's slope, and Fisher's information.
struct Slope {
  Parameters gradient{};
  std::vector<double> information = std::vector<double>(Learner::size * Learner::size);

  void add(const Parameters& of_chance, double chance, bool yes) {
    const double weight = 1 / (chance * (1 - chance));
    for (std::size_t i = 0; i < Learner::size; ++i) {
      if (of_chance[i] == 0) continue;
      const double scaled = weight * of_chance[i];
      gradient[i] += ((yes ? 1 : 0) - chance) * scaled;
      for (std::size_t j = 0; j <= i; ++j)
        information[i * Learner::size + j] += scaled * of_chance[j];
    }
  }
  Slope& operator+=(const Slope& more) {
    std::ranges::transform(gradient, more.gradient, gradient.begin(), std::plus());
    std::ranges::transform(information, more.information, information.begin(), std::plus());
    return *this;
  }
};

Slope slope_at(const Parameters& at, const Parameters& guessed, std::span<const Example> examples) {
  const ErrorModel judge(at);
  std::vector<ErrorModel> nudged;
  for (std::size_t trait = 0; trait < trait_count; ++trait) {
    Parameters moved = at;
    moved[trait] += nudge;
    nudged.emplace_back(moved);
  }
  const Bounds bounds = bounds_of(at);
  Slope slope =
      parallel_sum(examples.size(), examples_per_task, [&](std::size_t begin, std::size_t end) {
        Slope part;
        for (const auto& [before, yes] : examples.subspan(begin, end - begin)) {
          const double log_odds = log_odds_by(at, before);
          const double odds = bounded_odds(log_odds, bounds, before);
          const Testimony testimony = judge(before.setting, before.said);
          const double chance = chance_of_yes(odds, testimony);
          Parameters of_chance{};
          for (std::size_t trait = 0; trait < trait_count; ++trait)
            of_chance[trait] =
                (chance_of_yes(odds, nudged[trait](before.setting, before.said)) - chance) / nudge;
          const double by_odds =
              (chance_of_yes(odds * (1 + nudge), testimony) - chance) / (odds * nudge);
          const double floor = floor_of(bounds, before);
          of_chance[Learner::floor + kind_of(before)] = by_odds * floor;
          // By the log of the weighed chance, which is the ceiling times a logistic function.
          const double by_log_chance = by_odds * (odds - floor) * (1 + odds - floor);
          of_chance[Learner::ceiling + kind_of(before)] =
              by_log_chance * (1 - bounds.ceilings[kind_of(before)]);
          const double by_log_odds = by_log_chance * logistic(-log_odds);
          for (std::size_t f = 0; f < before.used; ++f)
            of_chance[Learner::first_weight + f] = by_log_odds * before.features[f];
          part.add(of_chance, chance, yes);
        }
        return part;
      });
  for (std::size_t i = 0; i < Learner::size; ++i) {
    const double precision = 1 / (guesses[i].deviation * guesses[i].deviation);
    slope.gradient[i] -= (at[i] - guessed[i]) * precision;
    slope.information[i * Learner::size + i] += precision;
  }
  return slope;
}

double log_posterior(const Parameters& at, const Parameters& guessed,
                     std::span<const Example> examples) {
  const ErrorModel judge(at);
  const Bounds bounds = bounds_of(at);
  double sum =
      parallel_sum(examples.size(), examples_per_task, [&](std::size_t begin, std::size_t end) {
        double part = 0;
        for (const auto& [before, yes] : examples.subspan(begin, end - begin)) {
          const double chance = chance_of_yes(bounded_odds(log_odds_by(at, before), bounds, before),
                                              judge(before.setting, before.said));
          part += std::log(yes ? chance : 1 - chance);
        }
        return part;
      });
  for (std::size_t i = 0; i < Learner::size; ++i)
    sum -= std::pow((at[i] - guessed[i]) / guesses[i].deviation, 2) / 2;
  return sum;
}

}  // namespace

Learner::Learner(bool scored_candidates)
    : guessed_(first_guess(scored_candidates)), judge_(parameters_) {
  fit();
}

double Learner::variance(const Comparison& comparison) const {
  double sum = 0;
  for (std::size_t f = 0; f < comparison.used; ++f) {
    const double* row = &covariance_[(first_weight + f) * size + first_weight];
    double part = row[f] * comparison.features[f] / 2;
    for (std::size_t g = 0; g < f; ++g) part += row[g] * comparison.features[g];
    sum += 2 * part * comparison.features[f];
  }
  return std::max(sum, 0.0);
}

double Learner::prior_odds(const Comparison& comparison) const {
  return bounded_odds(log_odds_by(parameters_, comparison), bounds_, comparison);
}

double Learner::cautious_odds(const Comparison& comparison, double deviations) const {
  return bounded_odds(
      log_odds_by(parameters_, comparison) - deviations * std::sqrt(variance(comparison)), bounds_,
      comparison);
}

void Learner::learn(std::span<const Example> examples) {
  for (const Example& example : examples) {
    (examples_.size() < most_examples ? examples_.emplace_back()
                                      : examples_[random_.below(most_examples)]) = example;
  }
  unfitted_ += examples.size();
  if (real(unfitted_) > refit_share * real(examples_.size())) fit();
}

// Fisher scoring, from the last fit.
void Learner::fit() {
  unfitted_ = 0;
  double height = log_posterior(parameters_, guessed_, examples_);
  for (int step = 0; step < most_steps; ++step) {
    const Slope slope = slope_at(parameters_, guessed_, examples_);
    covariance_ = inverse_of(slope.information, size);
    Parameters move{};
    double longest = 1;  // no step goes further than one deviation of a guess
    for (std::size_t i = 0; i < size; ++i) {
      for (std::size_t j = 0; j < size; ++j)
        move[i] += covariance_[i * size + j] * slope.gradient[j];
      longest = std::max(longest, std::abs(move[i]) / guesses[i].deviation);
    }
    const double before = height;
    for (int halving = 0; halving < most_halvings && height == before; ++halving, longest *= 2) {
      Parameters tried = parameters_;
      for (std::size_t i = 0; i < size; ++i) tried[i] += move[i] / longest;
      if (const double there = log_posterior(tried, guessed_, examples_); there > height)
        std::tie(height, parameters_) = std::pair(there, tried);
    }
    if (height - before < settled_nats + real(examples_.size()) / examples_per_nat) break;
  }
  judge_ = ErrorModel(parameters_);
  bounds_ = bounds_of(parameters_);
}

}  // namespace hearsay::guided
