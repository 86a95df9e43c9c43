#include "refine/likelihood.hpp"

#include "stats/agreement.hpp"
#include "stats/calibration.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay::refine {
namespace {

constexpr Model prior_rates{0.85, 0.1};  // a decent oracle
/// How much likelier a true pair must be listed before the list counts as evidence.
constexpr double informative_listing = 4;

/// Of the pairs within clusters. If so many are listed, the clusters are near-cliques of the list.
constexpr double clique_share = 0.6;
constexpr float weak_error = 0.1F;  // from here on, an item's answers count as weak

Weight weight_of(double nats) { return std::llround(nats * nat); }

struct Counts : Tally {
  double listed = 0;  ///< with or without an answer
};

/// The concentration at which n items are expected to form this many clusters.
double concentration(double n, double clusters) {
  double low = std::log(1e-2);
  double high = std::log(10 * n * n);
  constexpr int halvings = 50;  // to a double's last digits
  for (int step = 0; step < halvings; ++step) {
    const double alpha = std::exp((low + high) / 2);
    (1 + alpha * std::log1p((n - 1) / (alpha + 0.5)) < clusters ? low : high) = (low + high) / 2;
  }
  return std::exp(low);
}

}  // namespace

Fit fit(const RefineTask& task, const Labels& labels, double nearby_listed, double imagined) {
  const Agreement agreement = count_agreement(task.answers, labels);
  const Counts between{agreement.tally(false), agreement.listed(false)};
  const Counts within{agreement.tally(true), agreement.listed(true)};
  Fit result;
  Model& rates = result.rates;
  rates = {within.rate(prior_rates.same_yes, imagined),
           between.rate(prior_rates.different_yes, imagined)};
  // One big cluster and no clusters at all explain the answers alike; a clear majority decides.
  if (between.total == 0 || within.total == 0 || rates.same_yes <= rates.different_yes) {
    const double clear = 0.5 + std::min(0.1, 2 / std::sqrt(within.total + between.total + 1));
    constexpr double least_gap = 0.01;  // or a yes would say nothing
    rates = {std::max(rates.same_yes, clear + least_gap),
             std::min(rates.different_yes, clear - least_gap)};
  }
  rates = task.rates.value_or(rates);
  result.explained = within.yes / std::max({1.0, within.yes + between.yes, within.total});

  double clusters = 0;
  double inside = 0;
  for (const std::uint32_t size : sizes_of(labels, task.size)) {
    if (size == 0) continue;
    clusters += 1;
    inside += pairs_of(size);
    result.score += size > 2 ? log_factorial(size - 1) : 0;
  }
  const double n = real(task.size);
  const double alpha = concentration(n, clusters);
  result.log_alpha = std::log(alpha);
  result.score -= parallel_sum(task.size, light_chunk, [&](std::size_t begin, std::size_t end) {
    double sum = 0;
    for (std::size_t i = begin; i < end; ++i) sum += std::log1p(real(i) / alpha);
    return sum;
  });
  result.prior = result.score + (clusters - n) * result.log_alpha;
  result.score += (clusters - n) * result.log_alpha + within.log_likelihood(rates.same_yes) +
                  between.log_likelihood(rates.different_yes);

  // An item then chooses its cluster among its listed neighbours, not among all items. That is
  // counted once per item: counting it per pair would take the user's blocks for clusters.
  const double listed_within = (within.listed + 0.5) / (inside + 1);
  const double listed_between = (between.listed + 0.5) / (pairs_of(n) - inside + 1);
  if (task.listed && inside > 0 && listed_within > informative_listing * listed_between) {
    const double advantage = std::log(listed_within / listed_between);
    result.log_alpha -= advantage;
    // Partitions are compared on all their listed pairs, but only as far as these are listed more
    // often than nearby ones.
    const double nearby = std::clamp(nearby_listed, listed_between, listed_within);
    result.score += (n - clusters) * std::log(nearby / listed_between) +
                    inside * divergence(listed_within, nearby);
    result.tight = listed_within > clique_share && within.listed > 2 * (n - clusters);
    result.unlisted = std::log((1 - listed_within) / (1 - listed_between));
  }
  return result;
}

SizeTerm size_term(std::size_t size, const Fit& fit) {
  SizeTerm term{weight_of(fit.unlisted), std::vector<Weight>(size + 1)};
  double nats = fit.log_alpha;
  for (std::size_t s = 1; s <= size; ++s) {
    term.by_size[s] = weight_of(nats);
    nats += std::log(real(s));
    if (s > 1) term.most_for_joining = std::max(term.most_for_joining, term.joining(s - 1, 1));
  }
  return term;
}

Utility utility_of(const PairGraph& answers, std::size_t size, const Fit& fit) {
  const auto [yes, no] = LogRatio(fit.rates);
  const Weight unlisted = weight_of(fit.unlisted);
  return {answers.weighted({weight_of(no) - unlisted, weight_of(yes) - unlisted, -unlisted}),
          size_term(size, fit)};
}

void weigh_each_answer(const RefineTask& task, Refined& result) {
  constexpr int refits = 3;
  const std::size_t clusters = compact(result.labels);
  if (task.certain.empty() && (clusters == 1 || clusters == task.size)) return;
  Random random(task.seed, Purpose::refine, grades);
  std::array<Weight, grades> weights{};
  const auto weight = [&](std::size_t row) { return weights[u32(task.answers[row].answer)]; };
  for (int step = 0; step < refits; ++step) {
    const ByGrade nats =
        nats_by_grade(count_agreement(task.answers, result.labels).same_by_grade());
    for (std::size_t grade = 0; grade < grades; ++grade)
      weights[grade] = weight_of(nats[grade]) - result.utility.sizes.per_pair;
    result.utility.graph = {};
    result.utility.graph = weighted_graph(task, weight);
    improve(result.utility, result.labels, random);
  }
  compact(result.labels);
  // An item's error is by its own answers, so that a clash with a certain one shows.
  if (!task.certain.empty())
    result.utility.graph = weighted_graph({task.size, task.answers}, weight);
  const std::vector<float> errors = errors_of(result.utility, result.labels);
  // Where the answers are weak, the earlier errors allow for more than one item moving.
  for (std::size_t v = 0; v < task.size; ++v)
    result.errors[v] =
        result.errors[v] > weak_error ? std::max(result.errors[v], errors[v]) : errors[v];
}

WeightedGraph weighted_graph(const RefineTask& task,
                             const std::function<Weight(std::size_t)>& weight) {
  Column<std::int32_t> weights(task.answers.size());
  const Weight all =
      parallel_sum(weights.size(), light_chunk, [&](std::size_t begin, std::size_t end) {
        Weight sum = 0;
        for (std::size_t row = begin; row < end; ++row)
          sum += std::abs(weights[row] = static_cast<std::int32_t>(weight(row)));
        return sum;
      });
  const auto most = static_cast<std::int32_t>(std::min<Weight>(all + 1, INT32_MAX));
  for (const std::uint32_t row : task.certain)
    weights[row] = task.answers[row].answer == Answer::yes ? most : -most;
  Grouped<Edge> lists =
      group_by_ends<Edge>(task.size, task.answers, [&](std::size_t row, Item other) {
        return Edge{other, weights[row]};
      });
  return {lists.begin, std::move(lists.values)};
}

std::vector<float> errors_of(const Utility& utility, const Labels& labels) {
  const std::vector<std::uint32_t> sizes = sizes_of(labels, labels.size());
  std::vector<float> errors(labels.size());
  const std::vector<std::uint32_t> all = indices(labels.size());
  PerThread<Accumulator> scratch;
  constexpr std::size_t labels_per_task = 1024;
  parallel_chunks(labels.size(), labels_per_task, [&](std::size_t begin, std::size_t end) {
    Accumulator& sums = scratch.local();
    for (std::size_t v = begin; v < end; ++v) {
      utility.graph.prefetch(std::span(all).subspan(v), labels);
      sums.gather(utility.graph, v, labels);
      const Cluster own = labels[v];
      const Weight here = sums[own] + utility.sizes.joining(sizes[own] - 1, 1);
      const auto odds = [&](Weight there) {
        constexpr double widest = 80;  // the nats that a float can hold
        return quick_exp(static_cast<float>(std::clamp(real(there - here) / nat, -widest, widest)));
      };
      double total = sizes[own] > 1 ? odds(utility.sizes(1)) : 0;
      for (const Cluster c : sums.touched()) {
        if (c != own) total += odds(sums[c] + utility.sizes.joining(sizes[c], 1));
      }
      errors[v] = sums.touched().empty() ? 1 : static_cast<float>(total / (1 + total));
    }
  });
  return errors;
}

}  // namespace hearsay::refine
