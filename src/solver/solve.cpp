// hearsay::solve: checks the options, runs the chosen method, and finishes its result.
#include "hearsay/solve.hpp"

#include "finish/finish.hpp"
#include "solver/method.hpp"
#include "solver/solve.hpp"
#include "support/machine.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay {
namespace {

void allocate(Outcome& outcome, std::uint64_t n, const Team& team) {
  outcome.first = first_owned(n, team, team.rank());
  const std::size_t count = first_owned(n, team, team.rank() + 1) - outcome.first;
  outcome.cluster.resize(count);
  outcome.confidence.resize(count);
}

}  // namespace

unsigned threads_for(const Options& options, const Team& team) {
  return usable_threads(options.threads > 0 ? options.threads : u32(thread_limit("", team).value));
}

Outcome solve_in_context(std::uint64_t n, Oracle& oracle, const Options& options, Context context) {
  if (!options.texts.empty()) context.texts = RecordTable(options.texts);
  check_options(n, options, context);
  Team& team = context.team != nullptr ? *context.team : Team::solo();
  Outcome outcome;
  outcome.threads = threads_for(options, team);
  allocate(outcome, n, team);
  Querier querier(n, oracle, options, team);
  if (context.answers_are_votes) querier.centring() = Centring(0);
  const Run run{n, options, context, querier, outcome};
  with_threads(outcome.threads, [&] { finish(run, run_method(run)); });
  warn_of_unused(run);
  return outcome;
}

Result solve(std::uint64_t n, Oracle& oracle, const Options& options) {
  Outcome outcome = solve_in_context(n, oracle, options, {});
  return std::move(static_cast<Result&>(outcome));
}

}  // namespace hearsay
