#include "hints/scorer.hpp"

namespace hearsay {

Scorer::Scorer(const FittedModel& model) {
  const auto read = [&](std::string_view name, Row& row) {
    if (const auto found = model.scorer.find(std::string(name)); found != model.scorer.end())
      std::copy_n(found->second.begin(), std::min(row.size(), found->second.size()), row.begin());
  };
  for (std::size_t f = 0; f < rows_.size(); ++f) read(PairFeatures::names[f], rows_[f]);
  read("constant", constant_);
  read("output", output_);
}

float Scorer::operator()(const PairFeatures::Values& features) const {
  Row sums = constant_;
  for (std::size_t f = 0; f < rows_.size(); ++f) {
#pragma GCC unroll 24
    for (std::size_t u = 0; u < sums.size(); ++u) sums[u] += features[f] * rows_[f][u];
  }
  float result = sums[units];
  for (std::size_t u = 0; u < units; ++u) result += output_[u] * std::max(0.0F, sums[u]);
  return result;
}

}  // namespace hearsay
