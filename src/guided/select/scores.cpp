#include "guided/select/scores.hpp"

#include <map>

namespace hearsay::guided {
namespace {

constexpr std::size_t most_looked_at = 200'000;  // items; they hold even rare duplicates
constexpr std::size_t most_weighed = 4000;       // answers, which give the cut to a level

constexpr int unlisted = INT32_MIN;  // in the place of a band

/// Hints whose log-odds differ by under two nats. Beyond these ends, all are as sure.
int band_of(const Hint& hint) {
  constexpr float widest = 7, width = 2;
  return static_cast<int>(std::floor(std::clamp(hint.log_odds(), -widest, widest) / width));
}

std::map<int, std::vector<NodePair>> bands_of(const Hints& hints) {
  std::map<int, std::vector<NodePair>> bands;
  for (std::size_t item = 0; item < hints.size(); item += hints.size() / most_looked_at + 1) {
    for (const Hint& hint : hints.of(node(item)))
      bands[band_of(hint)].push_back({node(item), hint.other});
  }
  return bands;
}

}  // namespace

std::size_t scale_questions(const Policy& policy, std::span<const Answer> heard,
                            std::size_t drawn) {
  constexpr std::size_t full_sample = 160;  // pairs, which give the cut to about a level
  constexpr std::size_t least_sample = 48;  // whatever the budget: at a wrong cut, answers do harm
  if (policy.spare_queries() >= full_sample)
    return drawn == 0 && policy.can_spare(full_sample) ? full_sample : 0;
  // A smaller budget doubles the sample step by step, since probabilities soon show as such.
  if (!policy.can_ask() || are_probabilities(heard)) return 0;
  const std::size_t wanted = std::max<std::size_t>(policy.spare_queries(), least_sample);
  return std::min<std::size_t>({policy.hurried() ? wanted : heard.size(),
                                wanted - std::min(wanted, drawn), policy.left().queries});
}

std::vector<NodePair> hints_of_all_chances(const Hints& hints, std::size_t drawn, std::size_t count,
                                           Random& random) {
  const std::map<int, std::vector<NodePair>> bands = bands_of(hints);
  std::vector<NodePair> pairs;
  for (std::size_t turn = drawn; !bands.empty() && turn < drawn + count; ++turn) {
    const auto& [band, all] = *std::next(bands.begin(), u32(turn % bands.size()));
    pairs.push_back(all[random.below(all.size())]);
  }
  return pairs;
}

Centring centring_for(const Hints& hints, std::span<const AnsweredPair> answers) {
  if (!hints.scored()) {
    std::vector<Answer> scores(answers.size());
    std::ranges::transform(answers, scores.begin(), &AnsweredPair::answer);
    Centring centring;
    centring.observe(scores);
    return centring;
  }
  std::map<int, std::vector<Scored>> bands;
  for (const AnsweredPair& given : answers.first(std::min(answers.size(), most_weighed))) {
    const auto [a, b, answer] = hints.order().inner(given);
    const Hint* hint = hints.find(a, b);
    if (answer == Answer::none) continue;
    bands[hint != nullptr ? band_of(*hint) : unlisted].push_back(
        {answer, hint != nullptr ? static_cast<float>(logistic(hint->log_odds())) : 0, 1,
         hint != nullptr});
  }
  // However the pairs were chosen, a band counts by the root of its hints: the unlikely ones are by
  // far the most, but few of them are ever asked.
  constexpr std::size_t least_in_band = 8;  // answers; fewer cannot stand for it
  std::map<int, std::vector<NodePair>> listed = bands_of(hints);
  std::vector<Scored> pairs;
  for (auto& [band, all] : bands) {
    const std::size_t size =
        band == unlisted ? std::min(hints.size(), most_looked_at) : listed[band].size();
    for (Scored& pair : all)
      pair.weight =
          static_cast<float>(std::sqrt(real(size + 1)) / real(std::max(all.size(), least_in_band)));
    pairs.insert(pairs.end(), all.begin(), all.end());
  }
  return Centring::among_look_alikes(pairs);
}

}  // namespace hearsay::guided
