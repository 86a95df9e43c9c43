#include "hints/lists.hpp"

#include "support/random.hpp"

namespace hearsay {
namespace {

/// Gives each row's score as a similarity from 0 to 1.
std::function<float(std::size_t)> similarities(std::span<const float> scores) {
  float low = INFINITY;
  float high = -INFINITY;
  for (const float score : scores) {
    if (!std::isfinite(score)) continue;
    low = std::min(low, score);
    high = std::max(high, score);
  }
  return [=](std::size_t row) {
    if (!(low < high) || !std::isfinite(scores[row])) return unscored;
    return low >= 0 && high <= 1 ? scores[row] : (scores[row] - low) / (high - low);
  };
}

Grouped<Neighbour> lists_from(const Order& order, const Constraints& constraints,
                              std::span<const Pair> pairs,
                              const std::function<float(std::size_t)>& similarity,
                              std::size_t most) {
  const std::size_t n = order.size();
  const Grouped<Neighbour> both =
      group_by<Neighbour>(n, pairs.size(), light_chunk, [&](std::size_t row, auto put) {
        const Item a = order.inner(pairs[row].a);
        const Item b = order.inner(pairs[row].b);
        if (!constraints.may_pair(a, b)) return;
        put(a, Neighbour{b, similarity(row)});
        put(b, Neighbour{a, similarity(row)});
      });
  return lists_of<Neighbour>(n, [&](Item item, std::vector<Neighbour>& list) {
    list.assign(both[item].begin(), both[item].end());
    std::ranges::sort(list, {}, [](Neighbour x) { return std::pair(x.item, -x.similarity); });
    list.erase(std::unique(list.begin(), list.end(),
                           [](Neighbour x, Neighbour y) { return x.item == y.item; }),
               list.end());
    // Among equal scores, neither the list's order nor the items' may decide which pairs are kept.
    std::ranges::sort(list, {}, [&](Neighbour x) {
      return std::pair(-x.similarity, mix(std::uint64_t{item} << 32 | x.item));
    });
    list.resize(std::min(list.size(), most));
  });
}

}  // namespace

Grouped<Neighbour> given_lists(const Order& order, const Constraints& constraints,
                               std::span<const Pair> pairs, std::span<const float> scores,
                               std::size_t most) {
  return lists_from(order, constraints, pairs, similarities(scores), most);
}

Grouped<Neighbour> table_lists(const Run& run, const Order& order, const Constraints& constraints) {
  const std::vector<float> scores = face_values(run.options.candidate_scores);
  std::vector<Pair> pairs;
  std::vector<float> chances;
  for (std::size_t row = 0; row < run.context.table.size(); ++row) {
    const auto [a, b, answer] = run.context.table[row];
    if (answer == Answer::none) continue;
    pairs.push_back({a, b});
    chances.push_back(
        static_cast<float>(scores.empty() ? score_of(answer) : logistic(scores[row])));
  }
  return lists_from(
      order, constraints, pairs, [&](std::size_t row) { return chances[row]; }, SIZE_MAX);
}

}  // namespace hearsay
