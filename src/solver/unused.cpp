// Which method reads which option. One that was set and not read draws a warning.
#include <fmt/format.h>

#include "solver/solve.hpp"

namespace hearsay {

void warn_of_unused(const Run& run) {
  // A new option does not compile until it is named here, which is the time to say who reads it.
  const auto& [algorithm, objective, k, error_rate, expected_errors, budget, rounds, seed, threads,
               block_size, published, candidates, known, on_progress, should_stop, candidate_scores,
               one_to_one, certain, vectors, texts, similar, similar_scores, worth] = run.options;
  const Method method = run.outcome.method;
  const bool asks = method == Method::local_search
                        ? run.context.table.empty() && objective == Objective::likelihood
                        : method != Method::recorded;
  const bool peng_zhang =
      algorithm == Algorithm::peng_zhang || algorithm == Algorithm::peng_zhang_balanced;
  const auto unless = [&](bool is_read, bool is_set, const char* option, const char* readers) {
    if (is_set && !is_read)
      run.outcome.warnings.push_back(
          fmt::format("{} had no effect, since it serves only {}; leave it out", option, readers));
  };
  unless(method == Method::guided, worth.has_value(), "--worth", "hints and candidates");
  unless(asks, expected_errors != Options().expected_errors, "--expected-errors",
         "runs that choose their questions");
  unless(method == Method::blind, block_size != Options().block_size, "--block-size",
         "the blind method");
  unless(objective != Objective::disagreements,
         !candidate_scores.empty() && run.context.table.empty(), "the third column of --candidates",
         "the other objectives");
  unless(method == Method::published, published.balance.has_value(), "--balance",
         "the published algorithms");
  unless(peng_zhang, published.bias.has_value(), "--eta", "Peng and Zhang's algorithms");
  unless(peng_zhang, published.vu_partition, "--partition", "Peng and Zhang's algorithms");
}

}  // namespace hearsay
