#include "model/kinds.hpp"

#include <tuple>
#include <utility>

#include "model/prior.hpp"
#include "model/refit.hpp"

namespace hearsay {
namespace {

constexpr std::size_t fitted_tallies =
    60'000;  // a few thousand items, and some milliseconds a step
constexpr double kind_nats =
    14;  // what a kind must explain; even noise stays under 8 in simulation
constexpr double faint_nats = 3;
constexpr int most_steps = 30;  // of expectation and maximisation
constexpr double first_share = 0.02, most_share = 0.45;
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

  [[nodiscard]] bool empty() const { return items_.empty(); }

  /// Improves the kinds, of which the first is the clear one, and returns their log-likelihood.
  /// Gives up once that is unlikely to reach `needed`.
  double fit(std::vector<Kind>& kinds, double needed) const {
    double last = -1e300;
    for (int step = 0; step < most_steps; ++step) {
      std::vector<Expected> expected(kinds.size());
      const double now = expect(kinds, expected);
      maximise(kinds, expected);
      const double gain = now - std::exchange(last, now);
      if (gain < 0.05 || now + 4 * gain < needed) break;
    }
    return last;
  }

 private:
  double expect(const std::vector<Kind>& kinds, std::vector<Expected>& expected) const {
    struct Terms {
      float yes, no;
      double log_share, apart_yes, apart_no;
    };
    std::vector<Terms> terms;
    for (const Kind& kind : kinds) {
      const LogRatio nats(kind.rates);
      const double apart = kind.rates.different_yes;
      terms.push_back({static_cast<float>(nats.yes), static_cast<float>(nats.no),
                       std::log(kind.share), Tally{1, 1}.log_likelihood(apart),
                       Tally{0, 1}.log_likelihood(apart)});
    }
    double sum = 0;
    for (const Witness& item : items_) {
      const auto heard = std::span(heard_).subspan(item.begin, item.end - item.begin);
      std::array<double, max_kinds> nats{};
      std::array<Tally, max_kinds> own{};
      for (std::size_t kind = 0; kind < kinds.size(); ++kind) {
        const Terms& term = terms[kind];
        const auto score = [&](const Heard& from) {
          return from.log_share + from.yes * term.yes + from.no * term.no;
        };
        float top = item.log_rest;
        for (const Heard& from : heard) top = std::max(top, score(from));
        double total = quick_exp(item.log_rest - top);
        for (const Heard& from : heard) {
          const double chance = quick_exp(score(from) - top);
          total += chance;
          own[kind] += {chance * from.yes, chance * (from.yes + from.no)};
        }
        own[kind] = {own[kind].yes / total, own[kind].total / total};
        nats[kind] = term.log_share + top + std::log(total) + item.all.yes * term.apart_yes +
                     item.all.no() * term.apart_no;
      }
      const double top = std::ranges::max(std::span(nats).first(kinds.size()));
      double total = 0;
      for (double& each : std::span(nats).first(kinds.size())) total += each = std::exp(each - top);
      sum += top + std::log(total);
      for (std::size_t kind = 0; kind < kinds.size(); ++kind) {
        const double chance = nats[kind] / total;
        expected[kind].items += chance;
        expected[kind].own += {chance * own[kind].yes, chance * own[kind].total};
        expected[kind].all += {chance * item.all.yes, chance * item.all.total};
      }
    }
    return sum;
  }

  void maximise(std::vector<Kind>& kinds, const std::vector<Expected>& expected) const {
    for (std::size_t kind = 0; kind < kinds.size(); ++kind) {
      const auto& [items, own, all] = expected[kind];
      const Tally apart{std::max(0.0, all.yes - own.yes), std::max(0.0, all.total - own.total)};
      kinds[kind] = {(items + 0.01) / (real(items_.size()) + 0.01 * real(kinds.size())),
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
                            const NoiseModel& model) {
  const auto [p, q] = model.base();
  const Mixture mixture(answers, clustering, model);
  if (mixture.empty() || p <= q || clustering.filled_clusters() < 2) return {};
  std::vector<Kind> kinds{{1, model.base()}};
  double best = mixture.fit(kinds, -1e300);

  // Each start joins the kinds so far, and stays if it earns its place.
  const double agreeing = std::lerp(q, p, 0.9);
  const Model agreeable{agreeing, agreeing};
  const Model unclear{std::lerp(q, p, 0.7), std::lerp(q, p, 0.3)};
  for (const Model start : {agreeable, unclear, agreeable}) {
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
      rates.same_yes = std::lerp(rates.same_yes, 1.0, 0.3);
      if (const double freed = mixture.fit(more, -1e300); freed > best + faint_nats)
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
    if (kind.rates.same_yes < std::lerp(q, p, 0.25)) continue;
    if (information(kind) < least_information * information(kinds[0]))
      kind.rates.same_yes = kind.rates.different_yes;
    others.push_back(kind);
  }
  std::ranges::stable_sort(others, std::greater(), &Kind::placeable);
  return others;
}

}  // namespace hearsay
