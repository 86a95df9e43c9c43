// The answers among a result's first clusters, as a matrix and as rates.
#include "report/outputs.hpp"
#include "stats/grade.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay {
namespace {

constexpr std::size_t rated_clusters = 12, matrix_items = 144, matrix_clusters = 48;

/// An answer, with the clusters of both ends.
struct Sampled {
  AnsweredPair pair;
  Cluster a = 0, b = 0;
};

std::vector<Sampled> sample_answers(const Shown& shown) {
  const std::map<Item, Member> elsewhere =
      shown.places_of(shown.answers.first(shown.team.size() > 1 ? shown.answers.size() : 0));
  const auto cluster_of = [&](Item item) {
    return (shown.outcome.owns(item) ? shown.member(item) : elsewhere.at(item)).cluster;
  };
  const auto is_shown = [&](const AnsweredPair& pair) {
    return cluster_of(pair.a) < matrix_clusters && cluster_of(pair.b) < matrix_clusters &&
           pair.answer != Answer::none;
  };
  std::vector<Sampled> sampled;
  for (const AnsweredPair& pair : parallel_filter(shown.answers, is_shown))
    sampled.push_back({pair, cluster_of(pair.a), cluster_of(pair.b)});
  return sampled;
}

void add_matrix(const std::vector<Sampled>& sampled, std::size_t clusters, Json& details) {
  // The first items met, since a run begins by asking all their pairs.
  const std::size_t each = matrix_items / std::clamp<std::size_t>(clusters, 1, rated_clusters);
  std::vector<std::vector<Item>> shown(matrix_clusters);
  const auto offer = [&](Item item, Cluster c) {
    if (shown[c].size() < each && std::ranges::count(shown[c], item) == 0) shown[c].push_back(item);
  };
  for (const Sampled& answer : sampled) {
    offer(answer.pair.a, answer.a);
    offer(answer.pair.b, answer.b);
  }
  std::map<Item, std::size_t> row;
  for (Cluster c = 0; c < shown.size() && row.size() + shown[c].size() <= matrix_items; ++c) {
    for (const Item item : shown[c]) {
      row.emplace(item, row.size());
      details["matrix_clusters"].push_back(c);
    }
  }
  std::vector<std::string> matrix(row.size(), std::string(row.size(), ' '));
  for (const Sampled& answer : sampled) {
    const auto a = row.find(answer.pair.a);
    const auto b = a == row.end() ? a : row.find(answer.pair.b);
    if (b == row.end()) continue;
    matrix[a->second][b->second] = matrix[b->second][a->second] =
        leans_yes(answer.pair.answer) ? '1' : '0';
  }
  details["matrix"] = matrix;
}

}  // namespace

void add_sampled_answers(const Shown& shown, Json& details) {
  for (const char* name : {"matrix_clusters", "matrix", "rates"}) details[name] = Json::array();
  // Hints choose their pairs, so those answers would give no fair picture.
  if (!shown.outcome.likeness.empty()) return;
  const std::vector<Sampled> sampled = sample_answers(shown);
  add_matrix(sampled, shown.outcome.sizes.size(), details);
  const std::size_t rated = std::min(rated_clusters, shown.outcome.sizes.size());
  using Count = std::array<std::uint64_t, 2>;  // of the yeses, and of all answers
  std::vector<std::vector<Count>> rates(rated, std::vector<Count>(rated));
  for (const auto& [pair, a, b] : sampled) {
    if (std::max(a, b) < rated)
      rates[a][b] =
          rates[b][a] = {rates[a][b][0] + u32(leans_yes(pair.answer)), rates[a][b][1] + 1};
  }
  details["rates"] = rates;
}

}  // namespace hearsay
