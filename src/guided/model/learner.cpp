#include "guided/model/learner.hpp"

#include "stats/inverse.hpp"
#include "stats/rates.hpp"

namespace hearsay::guided {
namespace {

using Parameters = Learner::Parameters;
constexpr std::size_t first_weight = Belief::first_weight;

constexpr std::size_t most_examples = 12'000;  // they give each weight to a few hundredths
constexpr double refit_share = 0.03;           // of the examples; fewer new ones change nothing
constexpr std::size_t examples_per_task = 256;
constexpr int most_steps = 4, most_halvings = 4;
constexpr double settled_nats = 0.5, examples_per_nat = 2000;  // a step that gains less is the last
constexpr double nudge = 1e-5;                                 // for a slope by finite differences

std::span<const double> match_part(const Parameters& all) {
  return std::span(all).subspan(trait_count);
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

/// A Gaussian prior.
struct Pull {
  const Parameters& mean;
  std::span<const double> precision;

  /// The slope of its log.
  [[nodiscard]] Parameters at(const Parameters& point) const {
    Parameters slope{};
    for (std::size_t i = 0; i < Learner::size; ++i) {
      for (std::size_t j = 0; j < Learner::size; ++j)
        slope[i] += precision[i * Learner::size + j] * (mean[j] - point[j]);
    }
    return slope;
  }
};

Slope slope_at(const Parameters& at, const Pull& prior, std::span<const Example> examples) {
  const ErrorModel errors(at);
  std::vector<ErrorModel> nudged;
  for (std::size_t trait = 0; trait < trait_count; ++trait) {
    Parameters moved = at;
    moved[trait] += nudge;
    nudged.emplace_back(moved);
  }
  const MatchModel match(match_part(at));
  Slope slope =
      parallel_sum(examples.size(), examples_per_task, [&](std::size_t begin, std::size_t end) {
        Slope part;
        for (const auto& [before, yes] : examples.subspan(begin, end - begin)) {
          const double log_odds = match.log_odds(before);
          const double odds = match.bounded(log_odds, before);
          const Testimony testimony = errors(before.setting, before.said);
          const double chance = chance_of_yes(odds, testimony);
          Parameters of_chance{};
          for (std::size_t trait = 0; trait < trait_count; ++trait)
            of_chance[trait] =
                (chance_of_yes(odds, nudged[trait](before.setting, before.said)) - chance) / nudge;
          const double by_odds =
              (chance_of_yes(odds * (1 + nudge), testimony) - chance) / (odds * nudge);
          const double floor = match.floor_of(before);
          of_chance[trait_count + MatchModel::floor + MatchModel::kind_of(before)] =
              by_odds * floor;
          // By the log of the weighed chance, which is the ceiling times a logistic function.
          const double by_log_chance = by_odds * (odds - floor) * (1 + odds - floor);
          of_chance[trait_count + MatchModel::ceiling + MatchModel::kind_of(before)] =
              by_log_chance * (1 - match.ceiling_of(before));
          const double by_log_odds = by_log_chance * logistic(-log_odds);
          for (std::size_t f = 0; f < before.used; ++f)
            of_chance[first_weight + f] = by_log_odds * before.features[f];
          part.add(of_chance, chance, yes);
        }
        return part;
      });
  return slope += Slope{prior.at(at), {prior.precision.begin(), prior.precision.end()}};
}

double log_posterior(const Parameters& at, const Pull& prior, std::span<const Example> examples) {
  const ErrorModel errors(at);
  const MatchModel match(match_part(at));
  double sum =
      parallel_sum(examples.size(), examples_per_task, [&](std::size_t begin, std::size_t end) {
        double part = 0;
        for (const auto& [before, yes] : examples.subspan(begin, end - begin)) {
          const double chance =
              chance_of_yes(match.odds(before), errors(before.setting, before.said));
          part += std::log(yes ? chance : 1 - chance);
        }
        return part;
      });
  const Parameters slope = prior.at(at);
  for (std::size_t i = 0; i < Learner::size; ++i) sum += slope[i] * (at[i] - prior.mean[i]) / 2;
  return sum;
}

}  // namespace

Learner::Learner(const Belief& prior)
    : prior_(prior), posterior_(prior), precision_(inverse_of(prior.covariance, size)) {
  fit();
}

void Learner::learn(std::span<const Example> examples) {
  for (const Example& example : examples) {
    (examples_.size() < most_examples ? examples_.emplace_back()
                                      : examples_[random_.below(most_examples)]) = example;
  }
  unfitted_ += examples.size();
  if (real(unfitted_) > refit_share * real(examples_.size())) fit();
}

// Fisher scoring.
double Learner::climb(Belief& belief) const {
  auto& [parameters, covariance] = belief;
  const Pull pull{prior_.mean, precision_};
  double height = log_posterior(parameters, pull, examples_);
  for (int step = 0; step < most_steps; ++step) {
    const Slope slope = slope_at(parameters, pull, examples_);
    covariance = inverse_of(slope.information, size);
    Parameters move{};
    double longest = 1;  // no step goes further than one deviation of the prior
    for (std::size_t i = 0; i < size; ++i) {
      for (std::size_t j = 0; j < size; ++j)
        move[i] += covariance[i * size + j] * slope.gradient[j];
      longest = std::max(longest, std::abs(move[i]) / std::sqrt(prior_.at(i, i)));
    }
    const double before = height;
    for (int halving = 0; halving < most_halvings && height == before; ++halving, longest *= 2) {
      Parameters tried = parameters;
      for (std::size_t i = 0; i < size; ++i) tried[i] += move[i] / longest;
      if (const double there = log_posterior(tried, pull, examples_); there > height)
        std::tie(height, parameters) = std::pair(there, tried);
    }
    if (height - before < settled_nats + real(examples_.size()) / examples_per_nat) break;
  }
  return height;
}

bool Learner::denies_the_surest() const {
  constexpr double sure_nats = 4, least_denied = 8;
  const MatchModel match(match_part(posterior_.mean));
  Tally likely;
  Tally unlikely;
  for (const auto& [before, yes] : examples_) {
    if (before.said.total() > 0 || before.features[constant] == 0) continue;
    const double log_odds = match.log_odds(before);
    if (std::abs(log_odds) > sure_nats) (log_odds > 0 ? likely : unlikely).count(yes);
  }
  return likely.no() >= std::max(least_denied, likely.yes / 2) ||
         unlikely.yes >= std::max(least_denied, unlikely.no());
}

void Learner::fit() {
  constexpr double flattened = 0.2;  // brings the surest tests back to where the chance has a slope
  unfitted_ = 0;
  const double height = climb(posterior_);
  // Where the model is sure, no small step changes its chances, so it cannot learn that it is
  // wrong.
  if (denies_the_surest()) {
    Belief unsure = prior_;
    for (double& weight : std::span(unsure.mean).subspan(first_weight)) weight *= flattened;
    climb(unsure);
    if (climb(unsure) > height) posterior_ = std::move(unsure);
  }
  adopt_posterior();
}

void Learner::keep(Archive& archive) {
  archive(posterior_.mean, posterior_.covariance, examples_, unfitted_, random_);
  adopt_posterior();
}

void Learner::adopt_posterior() {
  const auto& [parameters, covariance] = posterior_;
  std::vector<double> of_weights;
  for (std::size_t i = first_weight; i < size; ++i)
    of_weights.insert(of_weights.end(), &covariance[i * size + first_weight],
                      &covariance[i * size] + size);
  match_ = MatchModel(match_part(parameters), of_weights);
  errors_ = ErrorModel(parameters);
}

}  // namespace hearsay::guided
