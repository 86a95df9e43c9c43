#include "guided/select/scores.hpp"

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

}  // namespace

ScaleSample::ScaleSample(const Hints& hints) : hints_(hints) {
  for (std::size_t item = 0; item < hints.size(); item += hints.size() / most_looked_at + 1) {
    for (const Hint& hint : hints.of(node(item)))
      bands_[band_of(hint)].push_back({node(item), hint.other});
  }
}

std::size_t ScaleSample::wanted(const Policy& policy, std::span<const Answer> heard) const {
  constexpr std::size_t full_sample = 160;  // pairs, which give the cut to about a level
  constexpr std::size_t least_sample = 48;  // whatever the budget: at a wrong cut, answers do harm
  if (policy.spare_queries() >= full_sample)
    return drawn_ == 0 && policy.can_spare(full_sample) ? full_sample : 0;
  // A smaller budget doubles the sample step by step, since probabilities soon show as such.
  if (!policy.can_ask() || are_probabilities(heard)) return 0;
  const std::size_t size = std::max<std::size_t>(policy.spare_queries(), least_sample);
  return std::min<std::size_t>({policy.hurried() ? size : heard.size(),
                                size - std::min(size, drawn_), policy.left().queries});
}

std::vector<NodePair> ScaleSample::draw(std::size_t count, Random& random) {
  std::vector<NodePair> pairs;
  for (std::size_t turn = drawn_; !bands_.empty() && turn < drawn_ + count; ++turn) {
    const auto& [band, all] = *std::next(bands_.begin(), u32(turn % bands_.size()));
    pairs.push_back(all[random.below(all.size())]);
  }
  drawn_ += count;
  return pairs;
}

Centring ScaleSample::centring(std::span<const AnsweredPair> answers) const {
  if (!hints_.scored()) {
    std::vector<Answer> scores(answers.size());
    std::ranges::transform(answers, scores.begin(), &AnsweredPair::answer);
    Centring centring;
    centring.observe(scores);
    return centring;
  }
  std::map<int, std::vector<Scored>> bands;
  for (const AnsweredPair& given : answers.first(std::min(answers.size(), most_weighed))) {
    const auto [a, b, answer] = hints_.order().inner(given);
    const Hint* hint = hints_.find(a, b);
    if (answer == Answer::none) continue;
    bands[hint != nullptr ? band_of(*hint) : unlisted].push_back(
        {answer, hint != nullptr ? static_cast<float>(logistic(hint->log_odds())) : 0, 1,
         hint != nullptr});
  }
  // However the pairs were chosen, a band counts by the root of its hints: the unlikely ones are by
  // far the most, but few of them are ever asked.
  constexpr std::size_t least_in_band = 8;  // answers; fewer cannot stand for it
  std::vector<Scored> pairs;
  for (auto& [band, all] : bands) {
    const std::size_t size = band == unlisted        ? std::min(hints_.size(), most_looked_at)
                             : bands_.contains(band) ? bands_.at(band).size()
                                                     : 0;
    for (Scored& pair : all)
      pair.weight =
          static_cast<float>(std::sqrt(real(size + 1)) / real(std::max(all.size(), least_in_band)));
    pairs.insert(pairs.end(), all.begin(), all.end());
  }
  return Centring::among_look_alikes(pairs);
}

}  // namespace hearsay::guided
