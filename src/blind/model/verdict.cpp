#include "blind/model/verdict.hpp"

namespace hearsay::blind {

namespace {

/// `fixed_kinds` is 1 for the usual model, whose loops then unroll; and 0 for any.
template <std::size_t fixed_kinds>
Verdict weigh_kinds(const NoiseModel& model, const Evidence& evidence, std::size_t count,
                    Remainder remainder, float* chances) {
  const std::span<const Kind> kinds = fixed_kinds == 1 ? model.kinds().first(1) : model.kinds();
  ByKind offset{};
  float top = log_of_zero;
  for (std::size_t kind = 0; kind < kinds.size(); ++kind) {
    offset[kind] = (*evidence.baseline)[kind] + model.log_share(kind);
    float peak = 0;
    if (kind == 0 || kinds[kind].placeable()) {
      const float* scores = evidence.scores + kind * evidence.stride;
      peak = std::max(remainder.none, remainder.unlisted);
      for (std::size_t i = 0; i < count; ++i) peak = std::max(peak, scores[i]);
    }
    top = std::max(top, offset[kind] + peak);
  }

  Verdict verdict;
  float unlisted = 0;
  for (std::size_t kind = 0; kind < kinds.size(); ++kind) {
    const float shift = offset[kind] -= top;
    if (!(kind == 0 || kinds[kind].placeable())) {
      verdict.indifferent += quick_exp(shift);
      continue;
    }
    const float* scores = evidence.scores + kind * evidence.stride;
#pragma omp simd
    for (std::size_t i = 0; i < count; ++i)
      chances[i] = (kind == 0 ? 0 : chances[i]) + quick_exp(scores[i] + shift);
    verdict.none += quick_exp(remainder.none + shift);
    if (remainder.unlisted > log_of_zero) unlisted += quick_exp(remainder.unlisted + shift);
  }

  // The others are summed apart from the best, since a float near 1 has no digits for them.
  float most = verdict.none + verdict.indifferent;
  float others = unlisted;
  for (std::uint32_t i = 0; i < count; ++i) {
    others += std::min(most, chances[i]);
    verdict.best = chances[i] > most ? i : verdict.best;
    most = std::max(most, chances[i]);
  }
  const float scale = 1 / (most + others);
#pragma omp simd
  for (std::size_t i = 0; i < count; ++i) chances[i] *= scale;
  verdict.unfit = verdict.error = others * scale;
  verdict.none *= scale;
  verdict.indifferent *= scale;

  float likeliest = 0;
  for (std::size_t kind = 0; kind < kinds.size() && kinds.size() > 1; ++kind) {
    const bool placeable = kind == 0 || kinds[kind].placeable();
    if (!placeable && verdict.best != alone) continue;
    const float score = !placeable ? 0
                        : verdict.best == alone
                            ? remainder.none
                            : evidence.scores[kind * evidence.stride + verdict.best];
    const float chance = quick_exp(score + offset[kind]) * scale;
    if (kind > 0) verdict.unfit += chance;
    if (chance > likeliest) verdict.kind = static_cast<std::uint8_t>(kind);
    likeliest = std::max(likeliest, chance);
  }
  return verdict;
}

}  // namespace

Verdict weigh(const NoiseModel& model, const Evidence& evidence, std::size_t count,
              Remainder remainder, float* chances) {
  return (model.kinds().size() == 1 ? weigh_kinds<1> : weigh_kinds<0>)(model, evidence, count,
                                                                       remainder, chances);
}

}  // namespace hearsay::blind
