#include "blind/model/kinds.hpp"

#include <tuple>
#include <utility>

#include "blind/model/prior.hpp"
#include "blind/model/tallies.hpp"
#include "support/parallel.hpp"

namespace hearsay::blind {
namespace {

/// A few thousand items, and some milliseconds a step.
constexpr std::size_t fitted_tallies = 60'000;
/// What a kind must explain; even noise stays under 8 in simulation.
constexpr double kind_nats = 14;
/// A kind that just failed the test needs about this much more evidence to pass it.
constexpr double retest_growth = 1.5;
constexpr std::size_t items_per_fit_task = 256;
constexpr double faint_nats = 3;  // a sign that the items of a kind can be placed after all
/// A fit ends at a step that gains less, or if so many more such steps would not be enough.
constexpr double least_gain = 0.05, hoped_steps = 4;
constexpr int most_steps = 30;  // of expectation and maximisation
/// Of the items: where a new kind starts, and the most that all but the clear ones may have.
constexpr double first_share = 0.02, most_share = 0.45;
// Rates, as a share of the way from that between clusters to that within: where the kinds start,
// and the least at which a cluster still takes an item.
constexpr double agreeable_way = 0.9, unclear_way = 0.3, refused_way = 0.25;
/// A kind whose answers give less than this share of a clear item's would cost too much to place.
constexpr double least_information = 0.015;

/// What an item heard from one cluster.
struct Heard {
  float yes, no, log_share;
};

struct Witness {
  std::size_t begin = 0, end = 0;  ///< among the Heard
  Tally all;
  float log_rest = 0;  ///< the prior of being in no cluster that it asked
};

/// The answers of the items of one kind, each counted by the chance that it is of that kind.
struct Expected {
  double items = 0;
  Tally own, all;
};

class Mixture {
 public:
  Mixture(const AnswerGraph& answers, const Clustering& clustering, const NoiseModel& model) {
    const Prior prior(clustering.weights());
    ClusterTallies tallies;
    for (Slot slot = 0; slot < answers.size() && heard_.size() < fitted_tallies; ++slot) {
      tallies.clear();
      tallies.add(answers, clustering, slot);
      const Cluster own = clustering.label(slot);
      Witness item{heard_.size(), 0, {}};
      double rest = 1;
      for (const Cluster c : tallies.clusters()) {
        if (tallies[c].total == 0) continue;
        // A pair of clusters with a rate of its own is explained already.
        if (own != alone && c != own && model.rate(own, c) != model.base().different_yes) continue;
        heard_.push_back({static_cast<float>(tallies[c].yes), static_cast<float>(tallies[c].no()),
                          prior.log_share(c)});
        item.all += tallies[c];
        rest -= prior.share(c);
      }
      item.end = heard_.size();
      item.log_rest = log_chance(std::max(rest, prior.none()));
      if (item.end > item.begin) items_.push_back(item);
    }
  }

  [[nodiscard]] std::size_t evidence() const { return heard_.size(); }

  /// Improves the kinds, of which the first is the clear one, and returns their log-likelihood.
  /// Gives up once that is unlikely to reach `needed`.
  double fit(std::vector<Kind>& kinds, double needed) const {
    double last = log_of_zero;
    for (int step = 0; step < most_steps; ++step) {
      const auto [now, expected] = expect(kinds);
      maximise(kinds, expected);
      const double gain = now - std::exchange(last, now);
      if (gain < least_gain || now + hoped_steps * gain < needed) break;
    }
    return last;
  }

 private:
  struct Weights {
    float yes, no;
    double log_share, apart_yes, apart_no;
  };
  struct Sums {
    double nats = 0;
    std::array<Expected, max_kinds> kinds;
    void operator+=(const Sums& more) {
      nats += more.nats;
      for (std::size_t kind = 0; kind < max_kinds; ++kind) {
        kinds[kind].items += more.kinds[kind].items;
        kinds[kind].own += more.kinds[kind].own;
        kinds[kind].all += more.kinds[kind].all;
      }
    }
  };

  [[nodiscard]] Sums expect(const std::vector<Kind>& kinds) const {
    std::vector<Weights> terms;
    for (const Kind& kind : kinds) {
      const LogRatio nats(kind.rates);
      const double apart = kind.rates.different_yes;
      terms.push_back({static_cast<float>(nats.yes), static_cast<float>(nats.no),
                       std::log(kind.share), Tally{1, 1}.log_likelihood(apart),
                       Tally{0, 1}.log_likelihood(apart)});
    }
    return parallel_sum(items_.size(), items_per_fit_task, [&](std::size_t begin, std::size_t end) {
      return expect(terms, std::span(items_).subspan(begin, end - begin));
    });
  }

  /// Each item's log-likelihood if it is of one kind, and its expected answers from its own
  /// cluster.
  void weigh(const Weights& term, std::span<const Witness> items, double* nats, Tally* own) const {
    const std::size_t first = items.front().begin;
    const Heard* const heard = &heard_[first];
    Column<float> scores(items.back().end - first);
    float* const chances = scores.data();
    for (std::size_t h = 0; h < scores.size(); ++h)
      scores[h] = heard[h].log_share + heard[h].yes * term.yes + heard[h].no * term.no;
    for (std::size_t i = 0; i < items.size(); ++i) {
      const auto own_scores =
          std::span(scores).subspan(items[i].begin - first, items[i].end - items[i].begin);
      float top = items[i].log_rest;
      for (const float score : own_scores) top = std::max(top, score);
      for (float& score : own_scores) score -= top;
      nats[i] = top;
    }
    const std::size_t count = scores.size();
#pragma omp simd
    for (std::size_t h = 0; h < count; ++h) chances[h] = quick_exp(chances[h]);
    for (std::size_t i = 0; i < items.size(); ++i) {
      float total = quick_exp(items[i].log_rest - static_cast<float>(nats[i]));
      float yes = 0;
      float no = 0;
      for (std::size_t h = items[i].begin - first; h < items[i].end - first; ++h) {
        total += chances[h];
        yes += chances[h] * heard[h].yes;
        no += chances[h] * heard[h].no;
      }
      own[i] = {yes / total, (yes + no) / total};
      nats[i] += term.log_share + std::log(total) + items[i].all.yes * term.apart_yes +
                 items[i].all.no() * term.apart_no;
    }
  }

  [[nodiscard]] Sums expect(std::span<const Weights> terms, std::span<const Witness> items) const {
    std::vector<double> nats(terms.size() * items_per_fit_task);
    std::vector<Tally> own(nats.size());
    for (std::size_t kind = 0; kind < terms.size(); ++kind)
      weigh(terms[kind], items, &nats[kind * items_per_fit_task], &own[kind * items_per_fit_task]);
    Sums sums;
    for (std::size_t i = 0; i < items.size(); ++i) {
      double top = nats[i];
      for (std::size_t at = i; at < nats.size(); at += items_per_fit_task)
        top = std::max(top, nats[at]);
      double total = 0;
      for (std::size_t at = i; at < nats.size(); at += items_per_fit_task)
        total += nats[at] = nats[at] == top ? 1 : std::exp(nats[at] - top);
      sums.nats += top + std::log(total);
      for (std::size_t at = i; at < nats.size(); at += items_per_fit_task) {
        const double chance = nats[at] / total;
        Expected& kind = sums.kinds[at / items_per_fit_task];
        kind.items += chance;
        kind.own += {chance * own[at].yes, chance * own[at].total};
        kind.all += {chance * items[i].all.yes, chance * items[i].all.total};
      }
    }
    return sums;
  }

  void maximise(std::vector<Kind>& kinds, std::span<const Expected> expected) const {
    for (std::size_t kind = 0; kind < kinds.size(); ++kind) {
      constexpr double imagined = 0.01;  // items, so that no kind's share falls to 0
      const auto& [items, own, all] = expected[kind];
      const Tally apart{std::max(0.0, all.yes - own.yes), std::max(0.0, all.total - own.total)};
      kinds[kind] = {(items + imagined) / (real(items_.size()) + imagined * real(kinds.size())),
                     kinds[kind].placeable() ? Model{own.rate(), apart.rate() * (1 - 1e-9)}
                                             : Model{all.rate(), all.rate()}};
    }
  }

  std::vector<Heard> heard_;
  std::vector<Witness> items_;
};

double information(const Kind& kind) {
  const auto [p, q] = kind.rates;
  return p > q ? std::min(divergence(p, q), divergence(q, p)) : 0;
}

}  // namespace

std::vector<Kind> fit_kinds(const AnswerGraph& answers, const Clustering& clustering,
                            const NoiseModel& model, std::size_t& tested) {
  const auto [p, q] = model.base();
  if (!model.is_even()) tested = 0;
  if (p <= q || clustering.filled_clusters() < 2 || tested >= fitted_tallies) return {};
  const Mixture mixture(answers, clustering, model);
  const std::size_t evidence = mixture.evidence();
  if (real(evidence) <= retest_growth * real(tested) && evidence < fitted_tallies) return {};
  std::vector<Kind> kinds{{1, model.base()}};
  double best = mixture.fit(kinds, -INFINITY);

  // Each start joins the kinds so far, and stays if it earns its place.
  const double agreeing = std::lerp(q, p, agreeable_way);
  const Model agreeable{agreeing, agreeing};
  const Model unclear{std::lerp(q, p, 1 - unclear_way), std::lerp(q, p, unclear_way)};
  int starts = 0;
  for (const Model start : {agreeable, unclear, agreeable}) {
    if (++starts == 3 && kinds.size() == 1) break;  // it would fail as before
    if (std::ranges::any_of(std::span(kinds).subspan(1), [&](const Kind& kind) {
          return kind.placeable() == Kind{0, start}.placeable();
        }))
      continue;
    if (kinds.size() == max_kinds) break;
    std::vector<Kind> more = kinds;
    more[0].share *= 1 - first_share;
    more.push_back({first_share, start});
    const double now = mixture.fit(more, best + kind_nats);
    if (now < best + kind_nats || more[0].share < 1 - most_share) continue;
    kinds = more;
    best = now;
    // Giving up on items is the graver mistake, so a faint sign that they can be placed is enough.
    if (Model& rates = more.back().rates; !more.back().placeable()) {
      rates.same_yes = std::lerp(rates.same_yes, 1.0, unclear_way);
      if (const double freed = mixture.fit(more, -INFINITY); freed > best + faint_nats)
        std::tie(kinds, best) = std::pair(more, freed);
    }
    // The kind that came first may have stood in for this one.
    std::vector<Kind> fewer{kinds.front(), kinds.back()};
    if (kinds.size() == max_kinds && mixture.fit(fewer, best - kind_nats) > best - kind_nats)
      kinds = fewer;
  }

  std::vector<Kind> others;
  for (Kind kind : std::span(kinds).subspan(1)) {
    // Items that are answered better than the rest need no care of their own.
    if (information(kind) >= information(kinds[0])) continue;
    // Those that every cluster refuses are the unassigned, whose clusters are yet to be found.
    if (kind.rates.same_yes < std::lerp(q, p, refused_way)) continue;
    if (information(kind) < least_information * information(kinds[0]))
      kind.rates.same_yes = kind.rates.different_yes;
    others.push_back(kind);
  }
  tested = others.empty() ? evidence : 0;
  std::ranges::stable_sort(others, std::greater(), &Kind::placeable);
  return others;
}

}  // namespace hearsay::blind
