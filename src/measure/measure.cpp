#include "measure/measure.hpp"

#include <unordered_set>

namespace hearsay::measure {
namespace {

using Shares = std::array<double, stratum_count>;

// Of the questions. Those about unreached pairs mostly show how often the expert errs.
constexpr double joined_share = 0.25, unreached_share = 0.05;

/// A stratum's share grows with the matches that the records expect there, but only by the root,
/// since the records may be wrong.
Shares shares_of(const Strata& strata) {
  Shares shares{};
  double all = 0;
  for (std::size_t s = joined + 1; s < unreached; ++s)
    all += shares[s] = std::sqrt(strata.pairs_in(s) * logistic(usual_log_odds(s)));
  for (double& share : shares) share *= (1 - joined_share - unreached_share) / std::max(1e-9, all);
  shares[joined] = joined_share;
  shares[unreached] = all > 0 ? unreached_share : 1 - joined_share;
  return shares;
}

/// Any beginning of the list has the strata in their shares, so a person may stop at any time.
std::vector<Drawn> draw_pairs(const Strata& strata, std::size_t count, std::uint64_t seed) {
  constexpr int most_repeats = 200;  // in a row, after which a stratum is taken to be used up
  Shares shares = shares_of(strata);
  Shares taken{};
  Random random(seed, Purpose::measure);
  std::unordered_set<std::uint64_t> seen;
  std::vector<Drawn> drawn;
  for (int repeats = 0; drawn.size() < count && std::ranges::max(shares) > 0;) {
    const auto due = [&](std::uint32_t s) { return shares[s] / (taken[s] + 0.5); };
    const std::uint32_t s = std::ranges::max(indices(stratum_count), {}, due);
    const std::optional<Pair> pair = strata.draw(s, random);
    if (pair && seen.insert(pair_key(pair->a, pair->b)).second) {
      drawn.push_back({{std::min(pair->a, pair->b), std::max(pair->a, pair->b)}, s});
      ++taken[s];
      repeats = 0;
    } else if (!pair || ++repeats == most_repeats) {
      shares[s] = repeats = 0;
    }
  }
  return drawn;
}

/// Returns how many of the first pairs have their answers.
std::size_t ask_about(const Run& run, std::span<Drawn> drawn) {
  std::vector<AnsweredPair> earlier;
  run.known()([&](std::span<const AnsweredPair> part) {
    earlier.insert(earlier.end(), part.begin(), part.end());
  });
  const AnswerIndex known(earlier);
  // A person may have enough after any of them.
  const std::size_t step = run.context.outlook != nullptr ? 1 : drawn.size();
  for (std::size_t first = 0; first < drawn.size(); first += step) {
    Questions questions;
    for (const auto& [pair, stratum] : drawn.subspan(first, step)) {
      if (!known.find(pair.a, pair.b)) questions.add(pair.a, pair.b);
    }
    if (!run.policy().permits(questions.size(), true) && questions.size() > 0) return first;
    run.querier.ask(questions);
    for (std::size_t i = 0; auto& [pair, stratum] : drawn.subspan(first, step)) {
      const std::optional<Answer> held = known.find(pair.a, pair.b);
      pair.answer = sign_of(held ? *held : questions.answers[i++]);
    }
  }
  return drawn.size();
}

}  // namespace

Measure measure(std::span<const Cluster> labels, std::size_t count, Oracle& expert,
                const Options& options, const Context& context) {
  Querier querier(labels.size(), expert, options, *context.team);
  Outcome unused;
  const Run run{labels.size(), options, context, querier, unused};
  run.querier.centring() = Centring(0);
  run.querier.enter("hints");
  std::optional<Hints> hints;
  if (has_hints(run.options, run.context) || run.options.candidates) hints.emplace(run);
  const Strata strata(labels, hints ? &*hints : nullptr, run.options.seed);
  Measure found{{}, draw_pairs(strata, count, run.options.seed), {}};
  run.querier.enter("ask");
  found.drawn.resize(ask_about(run, found.drawn));
  for (std::size_t s = 0; s < stratum_count; ++s) found.sample[s].pairs = strata.pairs_in(s);
  for (const auto& [pair, stratum] : found.drawn) found.sample[stratum].said.add(pair.answer);
  found.quality = estimate(found.sample);
  return found;
}

}  // namespace hearsay::measure
