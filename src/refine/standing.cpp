#include "refine/standing.hpp"

#include "refine/confusion.hpp"
#include "refine/likelihood.hpp"
#include "stats/agreement.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay::refine {
namespace {

constexpr double standing_spread = 1;  // of the prior, in log-odds
constexpr int fitting_steps = 6, standing_refits = 3;
constexpr double most_standing_sweeps = 200,
                 annealed_answers = 1e7;  // in all sweeps: a fraction of a second
/// Of one cluster's disagreements. Camps that contradict more only tell degrees of friendliness.
constexpr double most_beyond_trivial = 1.2;
/// Both ends of a pair step at once, so each takes this share of Newton's step.
constexpr double damping = 0.6;
/// Two usual items say yes more often than not if they are together, and less often if not.
constexpr double least_lean = 0.1;

double strength_of(Answer answer) {
  constexpr float strongest = 3;  // log-odds; scores are seldom as sure as they say
  return std::min(strongest, std::abs(log_odds_of(answer)));
}

/// A partition stands for all those that differ from it in its doubtful items. Without them, one
/// cluster would beat any camps whose members have few answers.
double nats_of_neighbours(std::span<const float> errors) {
  double sum = 0;
  for (const double error : errors) {
    const double doubt = std::clamp(error, 1e-12, 0.5);
    sum -= doubt * std::log(doubt) + (1 - doubt) * std::log1p(-doubt);
  }
  return sum;
}

double disagreements_of(const RefineTask& task, const Labels& labels) {
  const Agreement agreement = count_agreement(task.answers, labels);
  return agreement.tally(false).yes + agreement.tally(true).no();
}

/// Of a log-posterior in one parameter.
struct Slope {
  double rise = 0, information = 1;

  void add(double residual, double variance) {
    rise += residual;
    information += variance;
  }
  /// Newton's, but no longer than a nat.
  [[nodiscard]] double step() const { return std::clamp(rise / information, -1.0, 1.0); }
};

class Standings {
 public:
  Standings(const RefineTask& task, Labels start) : labels(std::move(start)), task_(task) {
    fit_rates();
  }

  void climb() {
    Random random(task_.seed, Purpose::refine);
    for (int refit = 0; refit < standing_refits && !task_.is_stopped(); ++refit) {
      improve(utility(), labels, random);
      fit_rates();
    }
  }

  /// Any number of clusters, and two camps.
  [[nodiscard]] std::array<Labels, 2> residual_clusters() const {
    const auto residual = [&](std::size_t row) {
      const AnsweredPair& pair = task_.answers[row];
      const double said = leans_yes(pair.answer) ? 1 : 0;
      return pair.answer == Answer::none
                 ? 0
                 : std::llround(nat * (said - logistic(log_odds(pair, true))));
    };
    const Utility residuals{weighted_graph(task_, residual), {}};
    Labels found = indices(task_.size);
    Random random(task_.seed, Purpose::refine);
    for (int cycle = 0; cycle < standing_refits; ++cycle) improve(residuals, found, random, true);
    Labels camps = found;
    limit_clusters(residuals, camps, 2);
    const double sweeps =
        std::min(most_standing_sweeps, annealed_answers / real(task_.answers.size()));
    if (compact(camps) == 2) anneal(residuals, camps, random, nat / 2, static_cast<int>(sweeps), 2);
    return {std::move(found), std::move(camps)};
  }

  [[nodiscard]] Utility utility() const {
    // An answer counts by its strength, such as its margin of votes, against the mean.
    double mean = 1e-9;
    for (const AnsweredPair& pair : task_.answers)
      mean += strength_of(pair.answer) / real(task_.answers.size());
    const auto weight = [&](std::size_t row) {
      const AnsweredPair& pair = task_.answers[row];
      return std::llround(nat * strength_of(pair.answer) / mean *
                          (nats_of(pair, true) - nats_of(pair, false)));
    };
    return {weighted_graph(task_, weight), size_term(task_.size, plain_fit())};
  }

  /// The log-probability of the partition and the answers, by Laplace's method for the standings.
  [[nodiscard]] double score() const {
    double sum = plain_fit().prior + nats_of_neighbours(errors_of(utility(), labels));
    for (const AnsweredPair& pair : task_.answers)
      sum += pair.answer == Answer::none ? 0 : nats_of(pair, labels[pair.a] == labels[pair.b]);
    for (std::size_t v = 0; v < task_.size; ++v)
      sum -= std::pow(standing_[v] / standing_spread, 2) / 2 +
             std::log(standing_spread * std::sqrt(slopes_[v].information));
    return sum;
  }

  Labels labels;

 private:
  [[nodiscard]] Fit plain_fit() const { return fit({task_.size, task_.answers}, labels, 0); }
  [[nodiscard]] double log_odds(const AnsweredPair& pair, bool together) const {
    return bases_[together ? 1 : 0] + standing_[pair.a] + standing_[pair.b];
  }
  [[nodiscard]] double nats_of(const AnsweredPair& pair, bool together) const {
    const double against = (leans_yes(pair.answer) ? -1 : 1) * log_odds(pair, together);
    return -quick_log(1 + quick_exp(static_cast<float>(against)));
  }

  void fit_rates() {
    constexpr double precision = 1 / (standing_spread * standing_spread);
    for (int step = 0; step < 2 * fitting_steps; ++step) {
      std::array<Slope, 2> by_base;
      for (std::size_t v = 0; v < task_.size; ++v)
        slopes_[v] = {-precision * standing_[v], precision};
      for (const AnsweredPair& pair : task_.answers) {
        if (pair.answer == Answer::none) continue;
        const bool together = labels[pair.a] == labels[pair.b];
        const double chance = 1 / (1 + quick_exp(-static_cast<float>(log_odds(pair, together))));
        for (Slope* slope : {&by_base[together ? 1 : 0], &slopes_[pair.a], &slopes_[pair.b]})
          slope->add((leans_yes(pair.answer) ? 1 : 0) - chance, chance * (1 - chance));
      }
      if (step % 2 == 0) {
        bases_ = {std::min(-least_lean, bases_[0] + by_base[0].step()),
                  std::max(least_lean, bases_[1] + by_base[1].step())};
        continue;
      }
      for (std::size_t v = 0; v < task_.size; ++v) standing_[v] += damping * slopes_[v].step();
    }
  }

  const RefineTask& task_;
  std::array<double, 2> bases_{-1, 1};  ///< between clusters, and within one
  std::vector<double> standing_ = std::vector<double>(task_.size);
  std::vector<Slope> slopes_ = std::vector<Slope>(task_.size);
};

}  // namespace

bool allow_for_standing(const RefineTask& task, Refined& result) {
  const bool is_friendly = result.rates.different_yes > 0.5;
  if (task.rates || task.answers.empty() ||
      (!is_friendly && !overdispersed(dispersion_of(task.answers, result))))
    return false;
  // Climbing keeps the liked apart from the disliked, if it starts so. One cluster does not, nor do
  // the clusters of what the standings leave unexplained.
  const Standings as_one(task, Labels(task.size));
  const std::array<Labels, 2> residual = as_one.residual_clusters();
  std::array found{as_one, Standings(task, residual[0]), Standings(task, residual[1]),
                   Standings(task, result.labels)};
  const double trivial = disagreements_of(task, as_one.labels);
  std::array<double, found.size()> scores{};
  parallel_for(found.size(), [&](std::size_t start) {
    found[start].climb();
    const bool is_far_off =
        disagreements_of(task, found[start].labels) > most_beyond_trivial * trivial;
    scores[start] = is_far_off ? -INFINITY : found[start].score();
  });
  const Standings& best = found[u32(std::ranges::max_element(scores) - scores.begin())];
  const double plain =
      fit({task.size, task.answers}, result.labels, 0).score + nats_of_neighbours(result.errors);
  if (std::ranges::max(scores) <= plain) return false;
  result.labels = best.labels;
  result.rates = fit(task, result.labels, 0).rates;
  result.utility = best.utility();
  result.errors = errors_of(result.utility, result.labels);
  result.guessed = false;
  return true;
}

}  // namespace hearsay::refine
