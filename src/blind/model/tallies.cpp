#include "blind/model/tallies.hpp"

namespace hearsay::blind {
namespace {

constexpr auto signs = [] {
  std::array<std::uint8_t, grades> table{};
  for (std::size_t grade = 0; grade < grades; ++grade)
    table[grade] = static_cast<std::uint8_t>(sign_of(static_cast<Answer>(grade)));
  return table;
}();

}  // namespace

void ClusterTallies::clear() {
  for (const Cluster c : clusters()) counts_[c] = {};
  heard_ = 0;
}

// No loop here branches, since neither an answer nor its cluster can be predicted.
void ClusterTallies::add(const AnswerGraph& answers, const Clustering& clustering, Slot slot) {
  const Cluster k = u32(clustering.k());
  counts_.resize(k + 1);
  clusters_.resize(k + 1);
  Counts* const counts = counts_.data();
  const auto count = [&](Link link) {
    const Cluster c = std::min(k, clustering.represents(link.other()));
    ++counts[c][signs[u32(link.answer())]];
    return c;
  };
  Cluster* last = &clusters_[heard_];
  if (answers.degree(slot) > std::size_t{4} * k) {  // it is quicker to list the clusters afterwards
    answers.for_each_link(slot, count);
    last = clusters_.data();
    for (Cluster c = 0; c < k; ++c) {
      *last = c;
      counts[c].back() = counts[c][0] + counts[c][1] + counts[c][2];
      last += counts[c].back() != 0 ? 1 : 0;
    }
  } else {
    counts[k].back() = 1;
    answers.for_each_link(slot, [&](Link link) {
      const Cluster c = *last = count(link);
      last += counts[c].back()++ == 0 ? 1 : 0;
    });
  }
  counts[k] = {};
  heard_ = static_cast<std::size_t>(last - clusters_.data());
}

}  // namespace hearsay::blind
