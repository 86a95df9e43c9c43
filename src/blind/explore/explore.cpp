#include "blind/explore/explore.hpp"

#include "blind/explore/choose.hpp"

namespace hearsay::blind {
namespace {

constexpr std::size_t last_effort = 4;  // times a round's draws, for confidences within 0.05
// More rounds would save a few percent of the questions, and take as much longer. A sample's are a
// smaller part of the run's.
constexpr std::uint64_t most_rounds = 30, most_sample_rounds = 16;
/// Draws that agree this well may go on beyond `most_explored`.
constexpr double promising_agreement = 0.5;
constexpr double opening_per_item = 0.5;   // which shows the first few groups
constexpr std::size_t least_pivots = 3;    // so that one of them is likely to be in a large cluster
constexpr double trusted_answers = 100;    // for rates that are known; these items may be harder
constexpr std::size_t scale_pairs = 1200;  // show the scale of scores, if one pair in 50 matches

/// The pairs that have been asked, or may have been.
BitGraph closed_pairs(const Tracked& tracked, const Group& sample,
                      std::span<const AnsweredPair> answers) {
  BitGraph closed(sample.size());
  for (std::size_t a = 0; a < sample.size(); ++a) {
    for (std::size_t b = 0; b < sample.size(); ++b)
      closed.set(a, b, a == b || !tracked.answers().may_ask(sample[a], sample[b]));
  }
  for (const auto& [a, b, answer] : answers) {
    closed.set(a, b, true);
    closed.set(b, a, true);
  }
  return closed;
}

}  // namespace

Tally ask_opening(Tracked& tracked, const Group& sample, Allowance allowance) {
  const Policy& policy = tracked.run.policy();
  const std::size_t count =
      count_of(std::min(opening_per_item * real(sample.size()),
                        real(allowance.queries) / real(std::min(allowance.rounds, most_rounds))));
  const std::size_t wanted = std::min<std::uint64_t>(scale_pairs, policy.for_sample(false) / 4);
  Questions pairs;
  for (std::size_t first = 0; first < sample.size(); first += least_pivots) {
    const std::size_t end = pairs.size() == 0 ? std::max(count, wanted) : wanted;
    for (std::size_t item = first + 1; item < sample.size(); ++item) {
      for (std::size_t pivot = first;
           pivot < std::min(first + least_pivots, item) && pairs.size() < end; ++pivot)
        pairs.add(sample[item], sample[pivot]);
    }
  }
  tracked.ask_first(pairs, std::min(count, pairs.size()));
  Tally said;
  for (const Answer answer : pairs.answers) said.add(answer);
  return said;
}

Exploration explore(Tracked& tracked, const Group& sample, Allowance allowance, double risk) {
  const Run& run = tracked.run;
  Presumption presumed;
  if (const auto [p, q] = tracked.model().base(); p > q)
    presumed = {{p * trusted_answers, trusted_answers}, {q * trusted_answers, trusted_answers}};
  Ensemble ensemble(std::vector(sample.size(), alone), presumed, run.options.seed);
  Random random(run.options.seed, Purpose::doubts, sample.size());
  std::vector<AnsweredPair> answers = tracked.answers().among(sample);
  BitGraph closed = closed_pairs(tracked, sample, answers);
  if (answers.size() > sample.size())
    ensemble.update(answers, last_effort);  // they have come at once
  const auto end = [&](Exploration::End how) { return Exploration{ensemble.estimate(), how}; };
  const std::uint64_t rounds = sample.size() == run.n ? most_rounds : most_sample_rounds;
  // Where every question shows in the result, it pays to choose them on more draws.
  const std::size_t effort =
      sample.size() == run.n && run.policy().tight(most_explored / 4) ? 3 : 1;
  const bool ends_at_cap = allowance.rounds <= rounds;
  for (allowance.rounds = std::min(allowance.rounds, rounds);; --allowance.rounds) {
    ensemble.update(answers, effort);
    if (allowance.queries == 0) return end(Exploration::capped);
    if (allowance.rounds == 0) return end(ends_at_cap ? Exploration::capped : Exploration::settled);
    const double per_item = real(answers.size()) / real(sample.size());
    if (per_item > most_explored &&
        (per_item > most_per_item || ensemble.estimate().agreement < promising_agreement))
      return end(Exploration::too_hard);

    const std::vector<Pair> chosen = choose_questions(ensemble, closed, allowance, risk, random);
    if (chosen.empty()) return end(Exploration::settled);
    Questions pairs;
    for (const auto [a, b] : chosen) pairs.add(sample[a], sample[b]);
    tracked.ask(pairs);
    for (std::size_t i = 0; i < chosen.size(); ++i)
      answers.push_back({chosen[i].a, chosen[i].b, pairs.answers[i]});
    if (allowance.queries != unlimited) allowance.queries -= chosen.size();
  }
}

Estimate estimate_all(const Tracked& tracked) {
  std::vector<Cluster> start(tracked.size());
  for (Slot slot = 0; slot < start.size(); ++slot) {
    const Cluster label = tracked.clustering().represents(slot);
    start[slot] = label < start.size() ? label : alone;
  }
  Ensemble ensemble(start, {.most_clusters = tracked.run.options.k.value_or(max_items)},
                    tracked.run.options.seed);
  const std::vector<AnsweredPair> answers = tracked.answers().among(indices(start.size()));
  ensemble.update(answers);
  ensemble.update(answers, last_effort);
  return ensemble.estimate();
}

}  // namespace hearsay::blind
