#include "refine/votes.hpp"

#include "refine/likelihood.hpp"
#include "support/numbers.hpp"

namespace hearsay::refine {
namespace {

constexpr Model first_rates{0.85, 0.15};  // a decent voter's
/// A voter's rates are drawn toward the crowd's, as by so many more votes of each kind.
constexpr double imagined_votes = 3;
constexpr int clusterings = 3, steps_per_clustering = 6;  // the rates have settled by then
constexpr double least_nats = 0.1;                        // votes that say less are no answer

class Tallier {
 public:
  Tallier(std::size_t items, std::vector<Vote> votes) : items_(items), votes_(std::move(votes)) {
    std::ranges::stable_sort(votes_, {}, [](const Vote& vote) { return pair_key(vote.a, vote.b); });
    for (const auto& [a, b, voter, yes] : votes_) {
      if (pairs_.empty() || pairs_.back().a != a || pairs_.back().b != b) pairs_.push_back({a, b});
      pair_of_.push_back(u32(pairs_.size() - 1));
      voters_.resize(std::max<std::size_t>(voters_.size(), voter + 1), {{}, first_rates});
      voters_[voter].said.count(yes);
    }
    weigh();
  }

  [[nodiscard]] Labels cluster() const {
    Labels labels = indices(items_);
    Random random(0, Purpose::refine);
    const auto weight = [&](std::size_t row) { return std::llround(nats_[row] * nat); };
    improve({weighted_graph({items_, pairs_}, weight), {}}, labels, random);
    return labels;
  }

  /// Expectation and maximisation. The labels may err, so they only set each pair's prior.
  void fit(std::span<const Cluster> labels) {
    std::array<double, 2> priors{logit(first_rates.different_yes), logit(first_rates.same_yes)};
    std::vector<double> chances(pairs_.size());
    for (int step = 0; step < steps_per_clustering; ++step) {
      std::array<Tally, 2> same;  // between the clusters, and within them
      for (std::size_t row = 0; row < pairs_.size(); ++row) {
        const std::size_t within = labels[pairs_[row].a] == labels[pairs_[row].b] ? 1 : 0;
        chances[row] = logistic(priors[within] + nats_[row]);
        same[within] += {chances[row], 1};
      }
      priors = {logit(same[0].rate()), logit(same[1].rate())};
      fit_voters(chances);
      weigh();
    }
  }

  Tallied result() && {
    for (std::size_t row = 0; row < pairs_.size(); ++row)
      pairs_[row].answer = std::abs(nats_[row]) < least_nats ? Answer::none : level_of(nats_[row]);
    return {std::move(pairs_), std::move(voters_)};
  }

 private:
  void fit_voters(std::span<const double> chances) {
    std::vector<std::array<Tally, 2>> said(voters_.size());  // to other pairs, and to true ones
    std::array<Tally, 2> crowd;
    for (std::size_t v = 0; v < votes_.size(); ++v) {
      for (std::array<Tally, 2>* tallies : {&said[votes_[v].voter], &crowd}) {
        (*tallies)[0].count(votes_[v].yes, 1 - chances[pair_of_[v]]);
        (*tallies)[1].count(votes_[v].yes, chances[pair_of_[v]]);
      }
    }
    constexpr double lapses = 0.05;  // no crowd is so good that one voter's few votes prove as much
    const Model usual{std::min(1 - lapses, crowd[1].rate(first_rates.same_yes, imagined_votes)),
                      std::max(lapses, crowd[0].rate(first_rates.different_yes, imagined_votes))};
    for (std::size_t voter = 0; voter < voters_.size(); ++voter) {
      voters_[voter].rates = {said[voter][1].rate(usual.same_yes, imagined_votes),
                              said[voter][0].rate(usual.different_yes, imagined_votes)};
    }
  }

  void weigh() {
    std::vector<LogRatio> ratios;
    ratios.reserve(voters_.size());
    for (const Voter& voter : voters_) ratios.emplace_back(voter.rates);
    nats_.assign(pairs_.size(), 0);
    for (std::size_t v = 0; v < votes_.size(); ++v)
      nats_[pair_of_[v]] +=
          votes_[v].yes ? ratios[votes_[v].voter].yes : ratios[votes_[v].voter].no;
  }

  std::size_t items_;
  std::vector<Vote> votes_;
  std::vector<std::uint32_t> pair_of_;
  std::vector<AnsweredPair> pairs_;
  std::vector<double> nats_;
  std::vector<Voter> voters_;
};

}  // namespace

Tallied tally_votes(std::size_t items, std::vector<Vote> votes, std::span<const Cluster> labels) {
  Tallier tallier(items, std::move(votes));
  for (int turn = 0; turn < clusterings; ++turn)
    labels.empty() ? tallier.fit(tallier.cluster()) : tallier.fit(labels);
  return std::move(tallier).result();
}

}  // namespace hearsay::refine
