#include "solver/method.hpp"

#include "blind/blind.hpp"
#include "hints/hints.hpp"
#include "published/published.hpp"
#include "refine/blocks.hpp"
#include "refine/listed.hpp"
#include "refine/pair_graph.hpp"

namespace hearsay {
namespace {

using Choice = std::pair<Method, std::string_view>;

/// Local search fits two rates to the rows, so it needs noes that are a fair sample.
Choice choose_for_table(const Run& run) {
  constexpr std::size_t few_rows = 4;    // an item; so few scores can show no rates
  constexpr double only_matches = 0.97;  // of the rows
  const std::span<const AnsweredPair> table = run.context.table;
  const bool scored = !run.options.candidate_scores.empty();
  const bool complete = real(table.size()) == pairs_of(real(run.n));
  const refine::Listing listing = refine::listing_of(run.n, table);
  const double yeses = real(std::ranges::count_if(table, leans_yes, &AnsweredPair::answer));
  const std::string_view why =
      run.options.one_to_one                                   ? "the table pairs two sources"
      : run.context.constraints.any()                          ? "some records may not be joined"
      : !complete && yeses > only_matches * real(table.size()) ? "the table lists only matches"
      : listing == refine::Listing::by_likeness ||
              (scored &&
               (listing == refine::Listing::by_cluster || table.size() < few_rows * run.n))
          ? "the table lists likely pairs"
          : "";
  if (why.empty()) return {Method::local_search, "the table is dense, or its noes are scattered"};
  if (run.policy().permits(table.size(), true)) return {Method::recorded, why};
  return {Method::guided, "the budget allows only a part of the table's likely pairs"};
}

Choice choose_for_candidates(const Run& run) {
  const Options& options = run.options;
  std::vector<AnsweredPair> pairs;
  if (options.candidate_scores.empty() && !options.one_to_one && !run.context.constraints.any()) {
    for (const auto [a, b] : *options.candidates) pairs.push_back({a, b});
    if (refine::listing_of(run.n, pairs) == refine::Listing::scattered)
      return {Method::local_search, "the candidates look like a random sample of all pairs"};
  }
  return {Method::guided, "the candidates say which pairs are likely"};
}

Choice choose(const Run& run) {
  const Options& options = run.options;
  if (run.context.advice != nullptr)
    return {Method::guided, "an expert shows what the records and the first oracle are worth"};
  if (options.algorithm != Algorithm::adaptive) return {Method::published, "--algorithm names it"};
  if (options.objective != Objective::likelihood)
    return {Method::local_search, "--objective asks for correlation clustering"};
  if (!run.context.table.empty()) return choose_for_table(run);
  if (options.budget == 0 && run.context.inherited_count == 0 &&
      (options.candidates || has_hints(options, run.context)))
    return {Method::guided, options.known.empty()
                                ? "nothing is asked, and the hints alone decide"
                                : "nothing is asked, and the hints and known answers decide"};
  if (options.candidates) return choose_for_candidates(run);
  if (has_hints(options, run.context)) return {Method::guided, "hints say which pairs are likely"};
  return {Method::blind, "nothing says which pairs are likely"};
}

bool is_edge_list(const Run& run) {
  return run.options.certain.empty() && run.options.known.empty() &&
         std::ranges::all_of(run.context.table,
                             [](const AnsweredPair& pair) { return pair.answer == Answer::yes; });
}

Found blind_after(const Run& run, std::span<const AnsweredPair> answers, bool hints_help) {
  std::ranges::fill(run.context.groups, alone);
  run.outcome.method = Method::blind;
  run.outcome.why = hints_help ? "the clusters are large, and the hints add nothing"
                               : "the hints do not show which pairs are likely";
  Options options = run.options;
  Context context = run.context;
  context.inherited = {};
  context.inherited_count = 0;
  context.leaves_rest_to_hints = hints_help;
  // The probe's answers are few, and so far from a random sample that they would mislead discovery.
  if (run.options.known.empty() && run.context.inherited_count == 0) {
    run.querier.remember(answers);
  } else {
    options.known = answers;
  }
  Found found = blind::solve({run.n, options, context, run.querier, run.outcome});
  solve_leftovers(run, found, answers);
  return found;
}

}  // namespace

Found run_method(const Run& run) {
  std::tie(run.outcome.method, run.outcome.why) = choose(run);
  if (run.n == 1) {
    run.outcome.place(0, 0, 0);
    return {1};
  }
  switch (run.outcome.method) {
    case Method::published:
      return {published::solve(run)};
    case Method::local_search:
      return refine::solve(run);
    case Method::blind:
      return blind::solve(run);
    default:
      GuidedRun solution = run_guided(run);
      // Known answers may leave questions open, but no cap is to blame for that.
      if (run.options.budget == 0 && run.context.inherited_count == 0 &&
          run.outcome.status == Status::budget) {
        run.outcome.status = Status::complete;
        run.outcome.ending.reason = Ending::none;
      }
      if (run.outcome.method == Method::recorded && is_edge_list(run))
        refine::part_blocks(run, solution.found);
      return solution.handed_over ? blind_after(run, *solution.handed_over, solution.hints_help)
                                  : std::move(solution.found);
  }
}

}  // namespace hearsay
