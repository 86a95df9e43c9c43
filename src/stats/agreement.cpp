#include "stats/agreement.hpp"

#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay {

Agreement& Agreement::operator+=(const Agreement& more) {
  for (std::size_t side = 0; side < counts.size(); ++side) {
    for (std::size_t grade = 0; grade < grades; ++grade)
      counts[side][grade] += more.counts[side][grade];
  }
  return *this;
}

Tally Agreement::tally(bool within) const {
  Tally tally;
  for (std::size_t grade = 0; grade < grades; ++grade)
    tally.add(static_cast<Answer>(grade), real(counts[u32(within)][grade]));
  return tally;
}

double Agreement::listed(bool within) const {
  return tally(within).total + real(counts[u32(within)][u32(Answer::none)]);
}

std::array<Tally, grades> Agreement::same_by_grade() const {
  std::array<Tally, grades> same{};
  for (std::size_t grade = 0; grade < grades; ++grade)
    same[grade] = {real(counts[1][grade]), real(counts[0][grade] + counts[1][grade])};
  return same;
}

Agreement count_agreement(std::span<const AnsweredPair> answers, std::span<const Cluster> labels) {
  return parallel_sum(answers.size(), light_chunk, [&](std::size_t begin, std::size_t end) {
    Agreement part;
    for (const auto& [a, b, answer] : answers.subspan(begin, end - begin))
      ++part.counts[u32(labels[a] == labels[b])][u32(answer)];
    return part;
  });
}

}  // namespace hearsay
