// Runs the library against simulated oracles, and referees what it asks. All of these functions
// shift the seeds that they are given.
#pragma once

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <mutex>
#include <string_view>

#include "core/planted.hpp"
#include "graph/bit_graph.hpp"
#include "hearsay/score.hpp"
#include "hearsay/solve.hpp"
#include "seeds.hpp"
#include "solver/solve.hpp"

namespace hearsay {

struct Solved : Outcome {
  Score score;
  [[nodiscard]] double per_item() const;
  [[nodiscard]] bool warned(std::string_view part) const;
};

/// Keeps every pair that it is asked.
class Referee final : public Oracle {
 public:
  explicit Referee(Oracle& inner, bool parallel = true) : inner_(inner), parallel_(parallel) {}
  void ask(std::span<const Item> a, std::span<const Item> b, std::span<Answer> answers) override;
  [[nodiscard]] bool thread_safe() const override { return parallel_; }

  /// Fails the test on a self-pair, a repeat, or a count other than `queries`.
  void judge(std::uint64_t queries);
  [[nodiscard]] bool was_asked(Item a, Item b) const;

 private:
  Oracle& inner_;
  bool parallel_;
  std::mutex mutex_;
  std::vector<std::uint64_t> pairs_;
};

std::vector<Cluster> truth_of(const PlantedSpec& spec);

template <class AnyOracle>
Result solve_seeded(std::uint64_t n, AnyOracle&& oracle, const Options& options = {}) {
  return solve(n, std::forward<AnyOracle>(oracle), shifted(options));
}

Solved solve_planted(const PlantedSpec& spec, const Options& options = {});
/// The same before a referee.
Solved solve_refereed(const PlantedSpec& spec, const Options& options = {}, bool parallel = true);

/// Recorded answers: each pair once.
struct Recorded {
  std::vector<AnsweredPair> answers;
  std::vector<float> scores;  ///< one for each, or none

  void add(Item a, Item b, double chance) {
    answers.push_back({a, b, graded(chance)});
    scores.push_back(static_cast<float>(chance));
  }
};
/// As the program solves a table.
Solved solve_table(const Recorded& rows, std::span<const Cluster> truth, Options options = {});

/// A persistent, symmetric answer that is "yes" with this chance.
bool says_yes(Item a, Item b, double chance, std::uint64_t seed = 0);

/// H_T for all items of the instance.
BitGraph graph_of(const PlantedSpec& spec);

Score score_groups(const std::vector<Group>& groups, std::span<const Cluster> truth);

}  // namespace hearsay
