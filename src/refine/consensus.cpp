#include "refine/consensus.hpp"

#include <utility>

#include "graph/bit_graph.hpp"
#include "hearsay/score.hpp"
#include "stats/rates.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay::refine {
namespace {

constexpr std::size_t draws = 48;                // which give an item's confidence to about 0.07
constexpr double effort = 3e7;                   // links that one chain may read
constexpr std::size_t most_sweeps_per_draw = 8;  // draws further apart are no less alike
/// With fewer, the rates of a small input drift toward an oracle that says nothing.
constexpr double imagined_answers = 20;
constexpr double most_pairs = 4e6;  // together in one draw; beyond this they are not counted

/// A "no" weighs 1, so a sum of links holds both counts.
constexpr Weight yes_link = Weight{1} << 31;

/// A Gibbs sampler over partitions.
class Chain {
 public:
  Chain(const RefineTask& task, const WeightedGraph& links, Labels start, Random random)
      : task_(task),
        links_(links),
        labels_(std::move(start)),
        sizes_(sizes_of(labels_, task.size)),
        random_(random) {
    for (Cluster c = 0; c < task.size; ++c) {
      if (sizes_[c] == 0) unused_.push_back(c);
    }
  }

  /// Discards as many draws as it keeps.
  void run(std::size_t sweeps_per_draw, double max_log_alpha) {
    for (std::size_t draw = 0; draw < 2 * draws; ++draw) {
      Fit now;
      for (std::size_t i = 0; i < sweeps_per_draw; ++i) {
        now = fit(task_, labels_, 0, imagined_answers);
        now.log_alpha = std::min(now.log_alpha, max_log_alpha);
        now.score = sweep(now);
      }
      if (draw < draws) continue;
      drawn.push_back(labels_);
      mean.rates.same_yes += now.rates.same_yes / draws;
      mean.rates.different_yes += now.rates.different_yes / draws;
      mean.log_alpha += now.log_alpha / draws;
      mean.score += now.score / draws;
    }
  }

  std::vector<Labels> drawn;
  Fit mean;  ///< its score is the log-probability of each item's answers, given the other items

 private:
  double sweep(const Fit& now) {
    const LogRatio nats(now.rates);
    const double alpha = std::exp(now.log_alpha);
    const std::size_t n = task_.size;
    double score = 0;
    Tally heard_all;
    for (std::size_t v = 0; v < n; ++v) {
      if (--sizes_[labels_[v]] == 0) unused_.push_back(labels_[v]);
      sums_.reset(links_.edges_of(v).size());
      for (const auto [w, is_yes] : links_.edges_of(v))
        sums_.add(labels_[w], 1 + is_yes * (yes_link - 1));
      const std::vector<Cluster>& heard = sums_.touched();
      chances_.clear();
      double top = 0;
      double unheard = real(n - 1);
      for (const Cluster c : heard) {
        const double yes = real(sums_[c] / yes_link);
        const Tally said{yes, yes + real(sums_[c] % yes_link)};
        top = std::max(top, chances_.emplace_back(nats(said)));
        heard_all += said;
        unheard -= sizes_[c];
      }
      double total = 0;
      for (std::size_t i = 0; i < heard.size(); ++i) {
        chances_[i] = total += sizes_[heard[i]] * std::exp(chances_[i] - top);
      }
      chances_.push_back(total += unheard * std::exp(-top));
      total += alpha * std::exp(-top);
      score += top + std::log(total / (alpha + real(n - 1)));

      const auto chosen = static_cast<std::size_t>(
          std::ranges::upper_bound(chances_, random_.uniform() * total) - chances_.begin());
      labels_[v] = chosen < heard.size()    ? heard[chosen]
                   : chosen == heard.size() ? unheard_cluster(v)
                                            : new_cluster();
      ++sizes_[labels_[v]];
    }
    return score + heard_all.log_likelihood(now.rates.different_yes);
  }

  /// One with no answer about v, by size.
  Cluster unheard_cluster(std::size_t v) {
    while (true) {
      const std::size_t other = random_.below(task_.size);
      if (other != v && sums_[labels_[other]] == 0) return labels_[other];
    }
  }

  Cluster new_cluster() {
    const Cluster c = unused_.back();
    unused_.pop_back();
    return c;
  }

  const RefineTask& task_;
  const WeightedGraph& links_;
  Labels labels_;
  std::vector<std::uint32_t> sizes_, unused_;
  Random random_;
  Accumulator sums_;
  std::vector<double> chances_;
};

double agreement(const Labels& labels, const std::vector<Labels>& drawn) {
  double sum = 0;
  for (const Labels& draw : drawn) sum += score(labels, draw).ari;
  return sum / real(drawn.size());
}

/// Large clusters keep their labels from draw to draw, so each item can take its commonest.
Labels commonest_labels(const std::vector<Labels>& drawn) {
  Labels labels(drawn[0].size());
  Accumulator counts;
  for (std::size_t v = 0; v < labels.size(); ++v) {
    counts.reset(drawn.size());
    for (const Labels& draw : drawn) counts.add(draw[v], 1);
    labels[v] = counts.heaviest();
  }
  return labels;
}

Labels often_together(const std::vector<Labels>& drawn, Random& random) {
  const std::size_t n = drawn[0].size();
  std::vector<std::vector<Group>> groups;
  double pairs = 0;
  for (const Labels& draw : drawn) {
    for (const Group& group : groups.emplace_back(groups_of(draw, n)))
      pairs += pairs_of(real(group.size())) / real(drawn.size());
  }
  if (pairs > most_pairs) return commonest_labels(drawn);
  constexpr std::int32_t one_draw = 100;

  std::vector<std::size_t> begin{0};
  Column<Edge> edges;
  std::vector<std::int32_t> together(n);
  for (std::uint32_t v = 0; v < n; ++v) {
    for (std::size_t draw = 0; draw < drawn.size(); ++draw) {
      for (const std::uint32_t w : groups[draw][drawn[draw][v]]) {
        if (w != v && together[w]++ == 0) edges.push_back({w, 0});
      }
    }
    for (Edge& edge : std::span(edges).subspan(begin.back()))
      edge.weight = one_draw * std::exchange(together[edge.target], 0);
    begin.push_back(edges.size());
  }
  Utility utility{{begin, std::move(edges)}, {}};
  Labels labels = indices(n);
  // The index is highest when pairs go together from half of it on, counted from chance to always.
  double index = 0.6;
  for (int cycle = 0; cycle < 3; ++cycle) {
    constexpr double highest_bar = 0.75;  // or draws of one cluster would leave every item alone
    const double bar = std::min(highest_bar, std::lerp(pairs / pairs_of(real(n)), 1.0,
                                                       std::max(index / 2, least_agreement)));
    utility.sizes.per_pair = -std::llround(bar * real(drawn.size()) * one_draw);
    improve(utility, labels, random);
    index = agreement(labels, drawn);
  }
  return labels;
}

/// An item agrees with a draw if its cluster is matched to the one that it has there. As in a
/// score, each is matched only once.
std::vector<float> agreeing_share(const Labels& labels, const std::vector<Labels>& drawn) {
  std::vector<float> share(labels.size());
  std::vector<Group> groups = groups_of(labels, labels.size());
  std::erase_if(groups, [](const Group& group) { return group.empty(); });
  Accumulator counts;
  for (const Labels& draw : drawn) {
    std::vector<std::tuple<Weight, Cluster, std::size_t>> claims;
    for (std::size_t g = 0; g < groups.size(); ++g) {
      counts.reset(groups[g].size());
      for (const std::uint32_t v : groups[g]) counts.add(draw[v], 1);
      claims.emplace_back(-counts[counts.heaviest()], counts.heaviest(), g);
    }
    std::ranges::sort(claims);
    std::vector<bool> taken(labels.size());
    for (const auto& [count, home, g] : claims) {
      if (taken[home]) continue;
      taken[home] = true;
      for (const std::uint32_t v : groups[g]) share[v] += draw[v] == home ? 1.0F : 0.0F;
    }
  }
  for (float& agreeing : share) agreeing /= static_cast<float>(drawn.size());
  return share;
}

}  // namespace

Consensus agree(const std::vector<Labels>& drawn, Random& random) {
  Consensus result{often_together(drawn, random)};
  compact(result.labels);
  result.agreement = agreement(result.labels, drawn);
  result.confidence = agreeing_share(result.labels, drawn);
  return result;
}

Consensus consensus(const RefineTask& task, const std::vector<Labels>& starts,
                    double max_log_alpha) {
  std::vector<AnsweredPair> answered(task.answers.begin(), task.answers.end());
  std::erase_if(answered, [](const AnsweredPair& pair) { return pair.answer == Answer::none; });
  const RefineTask plain{.size = task.size, .answers = answered};
  const WeightedGraph links = PairGraph(task.size, answered).weighted({0, 1, 0});
  const double sweep_cost = real(2 * answered.size() + 10 * task.size) * (task.quick ? 4 : 1);
  const std::size_t sweeps = std::min(count_of(effort / (2 * draws * sweep_cost)),
                                      most_sweeps_per_draw / (task.quick ? 4 : 1));

  std::vector<Chain> chains;
  chains.reserve(starts.size());
  for (const Labels& start : starts) {
    chains.emplace_back(plain, links, start,
                        Random(task.seed, Purpose::posterior, chains.size() + 1));
  }
  parallel_for(chains.size(), [&](std::size_t c) { chains[c].run(sweeps, max_log_alpha); });
  const Chain& best =
      *std::ranges::max_element(chains, {}, [](const Chain& chain) { return chain.mean.score; });
  Random random(task.seed, Purpose::posterior);
  Consensus result = agree(best.drawn, random);
  result.fit = best.mean;
  // An interim result keeps even faint leads, for the next questions to follow up.
  if (result.agreement < least_agreement && !task.quick) {
    result.labels = indices(task.size);
    result.confidence = agreeing_share(result.labels, best.drawn);
  }
  return result;
}

}  // namespace hearsay::refine
