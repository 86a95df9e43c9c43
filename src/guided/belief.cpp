#include "guided/belief.hpp"

#include <cstdio>

#include "graph/inverse.hpp"

namespace hearsay::guided {
namespace {

using Parameters = Belief::Parameters;

constexpr std::size_t most_lessons = 12'000;  // they give each weight to a few hundredths
constexpr double refit_share = 0.03;          // of the lessons; fewer new ones change nothing
constexpr std::size_t lessons_per_task = 256;
constexpr int most_steps = 4, most_halvings = 4;
constexpr double settled_nats = 0.5;
constexpr double nudge = 1e-5;  // for a slope by finite differences

struct Guess {
  double mean = 0, deviation = 1;
};

/// What is believed before any answer: about the mean and spread of the values that real lists and
/// judges have given.
const auto guesses = [] {
  std::array<Guess, Belief::size> all{};
  all[least_false] = {-3.3, 1.5};
  all[lure] = {-1, 1.5};
  all[lure_power] = {2.5, 1};
  all[miss] = {-1.9, 1.2};
  all[miss_slope] = {-0.5, 1.5};
  all[third_miss] = {0.5, 1.5};
  all[false_memory] = {2.5, 1.5};
  all[miss_memory] = {3, 1.5};
  all[habit_memory] = {1.5, 1.5};
  all[Belief::ceiling] = {5, 1};
  const std::span weights = std::span(all).subspan(Belief::first_weight);
  weights[constant] = {-0.6, 3.4};
  weights[best] = {1.2, 1.1};
  weights[best_above] = {-0.2, 0.35};
  weights[near_exact] = {0.7, 1.7};
  weights[behind] = {0.1, 0.1};
  weights[lead] = {0.3, 0.55};
  weights[stands_out] = {0.4, 0.85};
  weights[ranks] = {0.2, 0.15};
  weights[shared] = {0.3, 1.2};
  weights[votes] = {1.05, 0.5};
  weights[vote_share] = {0.05, 0.35};
  weights[leaving] = {0.5, 1.5};
  weights[density] = {0.35, 0.5};
  weights[mean_gap] = {0.25, 0.2};
  weights[small_size] = {-0.35, 0.45};
  weights[large_size] = {-1, 0.75};
  weights[small_is_group] = {0, 0.45};
  weights[large_is_group] = {0.15, 1.15};
  weights[best_by_size] = {0.1, 0.15};
  weights[share_by_size] = {1.3, 0.7};
  weights[lean] = {0.5, 0.2};
  weights[by_centre] = {0, 1};
  weights[centre_share] = {0, 0.5};
  weights[centre_size] = {0, 0.7};
  if (const char* path = std::getenv("GUESS")) {
    FILE* f = std::fopen(path, "r");
    for (Guess& g : all) if (std::fscanf(f, "%*s %lf %lf", &g.mean, &g.deviation) != 2) std::abort();
  }
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (const char* v = std::getenv(("M" + std::to_string(i)).c_str())) all[i].mean = std::atof(v);
    if (const char* v = std::getenv(("D" + std::to_string(i)).c_str())) all[i].deviation = std::atof(v);
  }
  return all;
}();

Parameters first_guess() {
  Parameters means{};
  std::ranges::transform(guesses, means.begin(), &Guess::mean);
  return means;
}

double log_odds_by(const Parameters& parameters, const Comparison& comparison) {
  constexpr double widest = 30;  // keeps the odds finite
  double sum = comparison.offset;
  for (std::size_t f = 0; f < feature_count; ++f)
    sum += parameters[Belief::first_weight + f] * comparison.features[f];
  return std::clamp(sum, -widest, widest);
}

/// The hints alone never make a match surer than the ceiling.
double capped_odds(double log_odds, double ceiling) {
  return ceiling / (1 - ceiling + std::exp(-log_odds));
}

double chance_of_yes(double prior_odds, const Verdict& verdict) {
  const double odds = prior_odds * verdict.ratio;
  return verdict.expects(odds / (1 + odds));
}

/// The log-posterior's slope, and Fisher's information.
struct Slope {
  Parameters gradient{};
  std::vector<double> information = std::vector<double>(Belief::size * Belief::size);

  void add(const Parameters& of_chance, double chance, bool yes) {
    const double weight = 1 / (chance * (1 - chance));
    for (std::size_t i = 0; i < Belief::size; ++i) {
      if (of_chance[i] == 0) continue;
      const double scaled = weight * of_chance[i];
      gradient[i] += ((yes ? 1 : 0) - chance) * scaled;
      for (std::size_t j = 0; j <= i; ++j) information[i * Belief::size + j] += scaled * of_chance[j];
    }
  }
  Slope& operator+=(const Slope& more) {
    std::ranges::transform(gradient, more.gradient, gradient.begin(), std::plus());
    std::ranges::transform(information, more.information, information.begin(), std::plus());
    return *this;
  }
};

Slope slope_at(const Parameters& at, std::span<const Lesson> lessons) {
  const Judge judge(at);
  std::vector<Judge> nudged;
  for (std::size_t trait = 0; trait < trait_count; ++trait) {
    Parameters moved = at;
    moved[trait] += nudge;
    nudged.emplace_back(moved);
  }
  const double ceiling = logistic(at[Belief::ceiling]);
  Slope slope = parallel_sum(lessons.size(), lessons_per_task, [&](std::size_t begin, std::size_t end) {
    Slope part;
    for (const auto& [before, yes] : lessons.subspan(begin, end - begin)) {
      const double log_odds = log_odds_by(at, before);
      const double odds = capped_odds(log_odds, ceiling);
      const Verdict verdict = judge(before.setting, before.said);
      const double chance = chance_of_yes(odds, verdict);
      Parameters of_chance{};
      for (std::size_t trait = 0; trait < trait_count; ++trait)
        of_chance[trait] = (chance_of_yes(odds, nudged[trait](before.setting, before.said)) - chance) / nudge;
      // By the log of the prior's chance, which is the ceiling times a logistic function.
      const double by_log_prior = (chance_of_yes(odds * (1 + nudge), verdict) - chance) / nudge * (1 + odds);
      of_chance[Belief::ceiling] = by_log_prior * (1 - ceiling);
      const double by_log_odds = by_log_prior * logistic(-log_odds);
      for (std::size_t f = 0; f < feature_count; ++f)
        of_chance[Belief::first_weight + f] = by_log_odds * before.features[f];
      part.add(of_chance, chance, yes);
    }
    return part;
  });
  for (std::size_t i = 0; i < Belief::size; ++i) {
    const double precision = 1 / (guesses[i].deviation * guesses[i].deviation);
    slope.gradient[i] -= (at[i] - guesses[i].mean) * precision;
    slope.information[i * Belief::size + i] += precision;
  }
  return slope;
}

double log_posterior(const Parameters& at, std::span<const Lesson> lessons) {
  const Judge judge(at);
  const double ceiling = logistic(at[Belief::ceiling]);
  double sum = parallel_sum(lessons.size(), lessons_per_task, [&](std::size_t begin, std::size_t end) {
    double part = 0;
    for (const auto& [before, yes] : lessons.subspan(begin, end - begin)) {
      const double chance = chance_of_yes(capped_odds(log_odds_by(at, before), ceiling),
                                          judge(before.setting, before.said));
      part += std::log(yes ? chance : 1 - chance);
    }
    return part;
  });
  for (std::size_t i = 0; i < Belief::size; ++i)
    sum -= std::pow((at[i] - guesses[i].mean) / guesses[i].deviation, 2) / 2;
  return sum;
}

}  // namespace

Belief::Belief() : parameters_(first_guess()), judge_(parameters_) { fit(); }

double Belief::variance(const Comparison& comparison) const {
  double sum = 0;
  for (std::size_t f = 0; f < feature_count; ++f) {
    const double* row = &covariance_[(first_weight + f) * size + first_weight];
    double part = row[f] * comparison.features[f] / 2;
    for (std::size_t g = 0; g < f; ++g) part += row[g] * comparison.features[g];
    sum += 2 * part * comparison.features[f];
  }
  return std::max(sum, 0.0);
}

double Belief::prior_odds(const Comparison& comparison) const {
  return capped_odds(log_odds_by(parameters_, comparison), ceiling_) + comparison.least_odds;
}

double Belief::cautious_odds(const Comparison& comparison) const {
  return capped_odds(log_odds_by(parameters_, comparison) - std::sqrt(variance(comparison)), ceiling_);
}

void Belief::learn(std::span<const Lesson> lessons) {
  for (const Lesson& lesson : lessons) {
    (lessons_.size() < most_lessons ? lessons_.emplace_back()
                                    : lessons_[random_.below(most_lessons)]) = lesson;
  }
  unfitted_ += lessons.size();
  if (real(unfitted_) > refit_share * real(lessons_.size())) fit();
}

// Fisher scoring, from the last fit.
void Belief::fit() {
  unfitted_ = 0;
  double height = log_posterior(parameters_, lessons_);
  for (int step = 0; step < most_steps; ++step) {
    const Slope slope = slope_at(parameters_, lessons_);
    covariance_ = inverse_of(slope.information, size);
    Parameters move{};
    double longest = 1;  // no step goes further than one deviation of a guess
    for (std::size_t i = 0; i < size; ++i) {
      for (std::size_t j = 0; j < size; ++j) move[i] += covariance_[i * size + j] * slope.gradient[j];
      longest = std::max(longest, std::abs(move[i]) / guesses[i].deviation);
    }
    const double before = height;
    for (int halving = 0; halving < most_halvings && height == before; ++halving, longest *= 2) {
      Parameters tried = parameters_;
      for (std::size_t i = 0; i < size; ++i) tried[i] += move[i] / longest;
      if (const double there = log_posterior(tried, lessons_); there > height)
        std::tie(height, parameters_) = std::pair(there, tried);
    }
    if (height - before < settled_nats * P("SETTLE", 1) * (1 + real(lessons_.size()) / 1000)) break;
  }
  judge_ = Judge(parameters_);
  ceiling_ = logistic(parameters_[ceiling]);
}

}  // namespace hearsay::guided
