#include "hints/mixing.hpp"

#include "stats/regression.hpp"

namespace hearsay {

ByHintKind mixing_weights(std::span<const AskedPair> pairs, std::span<const float> guessed) {
  // On real records, the log-odds of a yes rise by about this much from unlike pairs to equal ones.
  constexpr double usual_slope = 6, slope_deviation = 2;
  // Of the usual slope. A kind that seems useless still breaks ties, and can prove itself later.
  constexpr double least_share = 0.04;
  const std::size_t kinds = guessed.size();  // the term after theirs is the constant
  std::vector<Observation> observations(pairs.size());
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    std::ranges::copy(pairs[i].similarities, observations[i].terms.begin());
    observations[i].terms[kinds] = 1;
    observations[i].said.count(pairs[i].yes);
  }
  Terms guess{};
  std::ranges::transform(guessed, guess.begin(), [](float share) { return usual_slope * share; });
  guess[kinds] = -usual_slope / 2;
  Terms slopes =
      regress(observations, guess, std::vector(kinds + 1, 1 / (slope_deviation * slope_deviation)));
  double sum = 0;
  for (double& slope : std::span(slopes).first(kinds))
    sum += slope = std::max(slope, least_share * usual_slope);
  ByHintKind weights{};
  for (std::size_t kind = 0; kind < kinds; ++kind)
    weights[kind] = static_cast<float>(slopes[kind] / sum);
  return weights;
}

}  // namespace hearsay
