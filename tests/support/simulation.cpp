#include "simulation.hpp"

#include "support/numbers.hpp"
#include "support/random.hpp"

namespace hearsay {
namespace {

Solved scored(Outcome result, const PlantedSpec& spec) {
  const Score against_truth = score(result.cluster, truth_of(spec));
  return {std::move(result), against_truth};
}

}  // namespace

double Solved::per_item() const { return real(queries) / real(cluster.size()); }

bool Solved::warned(std::string_view part) const {
  return std::ranges::any_of(
      warnings, [&](const std::string& text) { return text.find(part) != std::string::npos; });
}

void Referee::ask(std::span<const Item> a, std::span<const Item> b, std::span<Answer> answers) {
  inner_.ask(a, b, answers);
  const std::lock_guard lock(mutex_);
  for (std::size_t i = 0; i < a.size(); ++i) pairs_.push_back(pair_key(a[i], b[i]));
}

void Referee::judge(std::uint64_t queries) {
  std::sort(pairs_.begin(), pairs_.end());
  CHECK(pairs_.size() == queries);
  CHECK_MESSAGE((std::ranges::adjacent_find(pairs_) == pairs_.end()), "a pair was asked twice");
  CHECK(std::ranges::none_of(pairs_, [](std::uint64_t key) { return key >> 32 == u32(key); }));
}

bool Referee::was_asked(Item a, Item b) const {
  return std::ranges::binary_search(pairs_, pair_key(a, b));
}

std::vector<Cluster> truth_of(const PlantedSpec& spec) {
  std::vector<Cluster> labels(spec.n);
  PlantedOracle(shifted(spec)).truth(0, labels);
  return labels;
}

Solved solve_planted(const PlantedSpec& spec, const Options& options) {
  PlantedOracle oracle(shifted(spec));
  return scored(solve_in_context(spec.n, oracle, shifted(options), {}), spec);
}

Solved solve_refereed(const PlantedSpec& spec, const Options& options, bool parallel) {
  PlantedOracle oracle(shifted(spec));
  Referee referee(oracle, parallel);
  Solved solved = scored(solve_in_context(spec.n, referee, shifted(options), {}), spec);
  referee.judge(solved.queries);
  return solved;
}

Solved solve_table(const Recorded& rows, std::span<const Cluster> truth, Options options) {
  std::vector<Pair> pairs;
  pairs.reserve(rows.answers.size());
  for (const auto& [a, b, answer] : rows.answers) pairs.push_back({a, b});
  options.candidates = pairs;
  if (options.budget.value_or(unlimited) >= pairs.size()) options.candidate_scores = rows.scores;
  AnswerIndex oracle(rows.answers);
  Outcome outcome =
      solve_in_context(truth.size(), oracle, shifted(options), {.table = rows.answers});
  const Score against_truth = score(outcome.cluster, truth);
  return {std::move(outcome), against_truth};
}

bool says_yes(Item a, Item b, double chance, std::uint64_t seed) {
  return real(mix(mix(pair_key(a, b)) + shifted(seed)) >> 11) < chance * 0x1p53;
}

BitGraph graph_of(const PlantedSpec& spec) {
  const std::vector<Cluster> truth = truth_of(spec);
  BitGraph graph(spec.n);
  for (Item a = 0; a < spec.n; ++a) {
    for (Item b = 0; b < a; ++b) {
      const double chance = truth[a] == truth[b] ? 1 - spec.miss : spec.false_yes;
      graph.set(a, b, says_yes(a, b, chance, spec.seed));
    }
  }
  graph.mirror();
  return graph;
}

Score score_groups(const std::vector<Group>& groups, std::span<const Cluster> truth) {
  std::vector<Cluster> found(truth.size(), u32(groups.size()));
  for (Cluster c = 0; c < groups.size(); ++c) {
    for (const std::uint32_t v : groups[c]) found[v] = c;
  }
  return score(found, truth);
}

}  // namespace hearsay
