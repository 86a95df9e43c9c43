#include "solver/engine.hpp"

#include "guided/guided.hpp"
#include "hints/hints.hpp"
#include "published/published.hpp"
#include "solver/adaptive.hpp"
#include "solver/audit.hpp"
#include "solver/table.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

/// Whether the candidates say which pairs are likely, as neighbours and blocks do. A sample of all
/// pairs says nothing, and is clustered as a table.
bool candidates_guide(const Run& run) {
  const Options& options = run.options;
  if (run.context.answers_are_free || options.objective != Objective::likelihood) return false;
  if (!options.candidate_scores.empty() || options.one_to_one) return true;
  std::vector<AnsweredPair> pairs;
  pairs.reserve(options.candidates->size());
  for (const auto [a, b] : *options.candidates) pairs.push_back({a, b});
  return PairGraph(run.n, pairs).listing(pairs) != Listing::scattered;
}

std::size_t blind_after(const Run& run, std::vector<AnsweredPair> answers) {
  // The probe's answers are few, and so far from a random sample that they would mislead discovery.
  if (run.options.known.empty() && run.context.inherited_count == 0) {
    run.querier.remember(std::move(answers));
    return adaptive(run);
  }
  Options options = run.options;
  options.known = answers;
  Context context = run.context;
  context.inherited = {};
  context.inherited_count = 0;
  return adaptive({run.n, options, context, run.querier, run.outcome});
}

std::size_t run_guided(const Run& run) {
  guided::Solution solution = guided::solve(run);
  if (solution.go_blind) return blind_after(run, std::move(solution.answers));
  if (run.outcome.status != Status::complete || solution.large == 0) return solution.labels;
  const auto key = [](const AnsweredPair& pair) { return std::pair(pair.a, pair.b); };
  std::vector<AnsweredPair>& asked = solution.answers;
  for (const auto& [a, b, answer] : run.options.certain)
    asked.push_back({std::min(a, b), std::max(a, b)});
  std::ranges::sort(asked, {}, key);
  run.until_interrupted([&] {
    audit(run, NoiseModel(run.outcome.model, solution.large), solution.large, [&](Item a, Item b) {
      return !std::ranges::binary_search(asked, std::pair(std::min(a, b), std::max(a, b)), {}, key);
    });
  });
  return solution.labels;
}

}  // namespace

std::size_t run_engine(const Run& run) {
  const Options& options = run.options;
  if (run.n == 1) {
    run.outcome.place(0, 0, 0);
    return 1;
  }
  const bool is_published = options.algorithm != Algorithm::adaptive;
  if (!is_published &&
      (options.candidates ? candidates_guide(run) : has_hints(options, run.context)))
    return run_guided(run);
  if (options.worth) {
    run.outcome.warnings.emplace_back(
        "--worth had no effect, since no hints or likely pairs guided this run; use "
        "--expected-errors instead");
  }
  return is_published ? published(run) : options.candidates ? solve_table(run) : adaptive(run);
}

}  // namespace hearsay
