#include "refine/refine.hpp"

#include <utility>

#include "graph/bal_partition.hpp"
#include "refine/confusion.hpp"
#include "refine/consensus.hpp"
#include "refine/disagreements.hpp"
#include "refine/standing.hpp"
#include "stats/agreement.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay::refine {
namespace {

constexpr std::size_t spectral_items = 50'000;  // more take longer than all other starts
constexpr std::size_t spectral_pairs = 16;      // more clusters are found as well from votes
constexpr double too_few_answers = 30;  // too few to learn the rates from, or to doubt the oracle
constexpr int max_refits = 4;           // a start that is still climbing then will not win
constexpr double clear_majority = 0.6;  // of yeses, which speak for clusters even without a fit
constexpr double dense_share = 0.6;     // of all pairs; a list with fewer may favour the true ones
// A partition must beat no clusters at all by so many nats, or by one for so many answers. In a
// sparse list it may instead explain this share of the yeses.
constexpr double proving_nats = 5, answers_per_nat = 20, well_explained = 0.7;
constexpr double least_contrast = 0.02;  // of the rate within clusters, over that of all answers
/// The share of "yes" that a start asks of its clusters, when unlisted pairs count against them.
constexpr double clique_bar = 0.4;
// The likeliest partition will do if it has this mean error, or explains this much per item.
constexpr double firm_error = 0.01, firm_nats = 3;

struct Candidate {
  Labels labels;
  double score = 0;
  bool tight = false;
  double explained = 0;
  bool favoured = false;
};

/// Whether two fits give the answers so nearly the same weights that few decisions could differ.
bool weigh_alike(const Fit& one, const Fit& other) {
  constexpr double nats = 0.2;
  const LogRatio x(one.rates);
  const LogRatio y(other.rates);
  return std::abs(x.yes - y.yes) + std::abs(x.no - y.no) < nats;
}

class Refiner {
 public:
  explicit Refiner(const RefineTask& task) : task_(task) {}

  Refined run() {
    Refined result;
    const std::vector<Candidate> candidates = climb_from_all_starts(result.spectrum);
    const Candidate* best = likeliest(candidates);
    const std::optional<Consensus> agreed = consensus_if_weak(candidates, best);
    const bool trusting = answered_ < too_few_answers || yes_rate_ > clear_majority;
    result.labels = agreed            ? agreed->labels
                    : best != nullptr ? best->labels
                    : trusting        ? by_majority()
                                      : indices(task_.size);
    result.guessed = best == nullptr && agreed && agreed->agreement < 0.5;
    compact(result.labels);
    const Fit final_fit = agreed ? agreed->fit : fit_to(result.labels);
    result.rates = final_fit.rates;
    result.utility = utility_of(answers_, task_.size, final_fit);
    result.errors = errors_of(result.utility, result.labels);
    for (std::size_t v = 0; agreed && v < task_.size; ++v)
      result.errors[v] = std::max(result.errors[v], 1 - agreed->confidence[v]);
    return result;
  }

 private:
  [[nodiscard]] bool small() const { return task_.answers.size() <= small_input && !task_.dense; }

  [[nodiscard]] bool sparse() const {
    return task_.listed && real(task_.answers.size()) < dense_share * pairs_of(real(task_.size));
  }

  [[nodiscard]] Fit fit_to(const Labels& labels) const {
    return fit(task_, labels, nearby_listed_);
  }

  [[nodiscard]] Utility fitted(const Labels& labels) const {
    return utility_of(answers_, task_.size, fit_to(labels));
  }

  /// Clusters should have a share of "yes" above `bar`; a pair off the list counts as `unlisted`
  /// "no".
  [[nodiscard]] Utility votes(double bar, double unlisted) const {
    const Weight no = -std::llround(bar * nat);
    const Weight off = std::llround(unlisted * real(no));
    return {answers_.weighted({no - off, std::llround(nat) + no - off, -off}), {off}};
  }

  /// Alternates between fitting the model and improving the partition.
  [[nodiscard]] Candidate climb(Labels labels, Random& random) const {
    Fit now = fit_to(labels);
    for (int step = 0; step < (small() && !task_.quick ? max_refits : 2) && !task_.is_stopped();
         ++step) {
      improve(utility_of(answers_, task_.size, now), labels, random);
      const Fit before = std::exchange(now, fit_to(labels));
      if (std::abs(now.score - before.score) < 1e-3 || (!small() && weigh_alike(now, before)))
        break;
    }
    return {std::move(labels), now.score, now.tight, now.explained, now.unlisted != 0};
  }

  using Start = std::function<Labels(Random&)>;

  [[nodiscard]] Start from_votes(double bar, double unlisted) const {
    return [=, this](Random& random) {
      Labels labels = indices(task_.size);
      improve(votes(bar, unlisted), labels, random);
      return labels;
    };
  }

  [[nodiscard]] Labels by_majority() const {
    Random random(task_.seed, Purpose::refine);
    return from_votes(0.5, 0)(random);
  }

  std::vector<Candidate> climb_from_all_starts(std::vector<double>& eigenvalues) const {
    // Refitting from a poor start can collapse, so several starts compete on the full score.
    std::vector<Start> starts;

    const bool thorough = small() && !task_.quick;
    const double low_bar = std::clamp(yes_rate_, 0.1, 0.5);
    if (task_.start != nullptr) starts.emplace_back([&](Random&) { return *task_.start; });
    if (sparse()) starts.push_back(from_votes(clique_bar, clique_bar));
    if (!sparse() || small() || task_.start == nullptr) starts.push_back(from_votes(0.5, 0));
    if (small()) starts.push_back(from_votes(low_bar, 0));
    if (thorough) {
      for (const double bar : {0.4, (low_bar + 0.5) / 2, 0.65, 0.8})
        starts.push_back(from_votes(bar, 0));
    }
    Spectrum spectrum;
    if (task_.size <= spectral_items && task_.size > 2 && !task_.rates &&
        (thorough || (task_.listed && task_.start == nullptr))) {
      spectrum = top_eigenpairs(sparse_operator(task_.size, task_.answers, yes_rate_),
                                spectral_pairs, task_.seed);
      eigenvalues = spectrum.values;
      for (const std::size_t h : {2U, 3U, 5U, 8U, 12U, 17U}) {
        if (h > task_.size || (!small() && h != 8)) continue;
        starts.emplace_back(
            [&, h](Random&) { return round_embedding(spectrum, h - 1, h, task_.seed); });
      }
    }

    std::vector<Candidate> candidates(starts.size(), {{}, -INFINITY});
    side_by_side(starts.size(), [&](std::size_t s) {
      Random random(task_.seed, Purpose::refine, s);
      // Large inputs are too slow to try everything, and a tight result will not be beaten.
      if (!small() && std::ranges::any_of(candidates, &Candidate::tight)) return;
      candidates[s] = climb(starts[s](random), random);
    });

    std::ranges::stable_sort(candidates, std::greater(), &Candidate::score);
    return candidates;
  }

  /// None, unless it beats no clusters at all by more than chance would. But a sparse list of tiny
  /// clusters cannot prove itself, so there it is enough to explain the answers.
  [[nodiscard]] const Candidate* likeliest(const std::vector<Candidate>& candidates) const {
    const double bar = score_apart_ + std::min(proving_nats, answered_ / answers_per_nat);
    const auto best = std::ranges::find_if(candidates, [&](const Candidate& candidate) {
      return candidate.score > bar || (sparse() && candidate.explained > well_explained);
    });
    return best == candidates.end() || yes_rate_ == 0 ? nullptr : &*best;
  }

  [[nodiscard]] std::optional<Consensus> consensus_if_weak(const std::vector<Candidate>& candidates,
                                                           const Candidate* best) const {
    // A large table is worth the time only if it would otherwise give nothing.
    const bool affordable =
        small() || (task_.listed && best == nullptr && answered_ <= 10 * small_input);
    if (!affordable || answered_ < too_few_answers || task_.rates || yes_rate_ == 0 ||
        task_.is_stopped())
      return std::nullopt;
    // The user expects clusters, so the prior does too, unless the answers prove that they are
    // rare.
    double max_log_alpha = std::log(real(task_.size));
    if (best != nullptr) {
      if (best->favoured || best->score - score_apart_ > firm_nats * real(task_.size))
        return std::nullopt;
      const std::vector<float> errors = errors_of(fitted(best->labels), best->labels);
      if (std::accumulate(errors.begin(), errors.end(), 0.0) < firm_error * real(task_.size))
        return std::nullopt;
      max_log_alpha = std::max(max_log_alpha, fit_to(best->labels).log_alpha);
    }
    std::vector<Labels> starts{by_majority()};
    for (const Candidate& candidate : candidates) {
      if (starts.size() < (task_.quick || !small() ? 2 : 4)) starts.push_back(candidate.labels);
    }
    Consensus agreed = consensus(task_, starts, max_log_alpha);
    // A chain can settle in one big cluster, which explains nothing.
    if (agreed.fit.rates.same_yes < yes_rate_ + least_contrast) return std::nullopt;
    return agreed;
  }

  /// Large inputs take their starts in turn, to hold one copy of the graph, and are parallel
  /// inside.
  void side_by_side(std::size_t count, const std::function<void(std::size_t)>& body) const {
    if (small()) return parallel_for(count, body);
    for (std::size_t i = 0; i < count; ++i) body(i);
  }

  const RefineTask& task_;
  PairGraph answers_{task_.size, task_.answers};
  double nearby_listed_ = task_.listed ? answers_.nearby_listed(task_.answers) : 0;
  double score_apart_ = fit_to(indices(task_.size)).score;
  Tally all_ = count_agreement(task_.answers, Labels(task_.size)).tally(true);
  double answered_ = all_.total, yes_rate_ = all_.yes / std::max(1.0, all_.total);
};

}  // namespace

Refined cluster(const RefineTask& task) {
  // All but the last step know only the answers' signs.
  std::vector<AnsweredPair> signs;
  RefineTask plain = task;
  if (std::ranges::any_of(task.answers, is_graded, &AnsweredPair::answer)) {
    signs.assign(task.answers.begin(), task.answers.end());
    for (AnsweredPair& pair : signs) pair.answer = sign_of(pair.answer);
    plain.answers = signs;
  }
  const bool by_likelihood = task.objective == Objective::likelihood;
  Refined result = by_likelihood ? Refiner(plain).run() : fewest_disagreements(plain);
  const bool by_standing = by_likelihood && task.listed && allow_for_standing(task, result);
  if (by_likelihood && !by_standing && (!signs.empty() || !task.certain.empty()))
    weigh_each_answer(task, result);
  if (by_likelihood && !task.quick) part_confused(plain, result);
  if (by_likelihood && compact(result.labels) > task.k.value_or(max_items)) {
    const Labels before = result.labels;
    limit_clusters(result.utility, result.labels, *task.k);
    const std::vector<float> errors = errors_of(result.utility, result.labels);
    for (std::size_t v = 0; v < task.size; ++v) {
      if (result.labels[v] != before[v]) result.errors[v] = errors[v];
    }
  }
  compact(result.labels);
  return result;
}

}  // namespace hearsay::refine
