#include "job/simulate.hpp"

#include <fmt/format.h>

#include "core/overlap.hpp"
#include "hints/hints.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay {
namespace {

constexpr std::size_t worker_megabytes = 100;  // a Python with its usual libraries

}  // namespace

Simulation simulate(const PlantedSpec& spec, const Options& options, const Context& context) {
  PlantedOracle oracle(spec);
  const Stopwatch clock;
  Simulation trial{solve_in_context(spec.n, oracle, options, context), {}, clock.seconds()};
  with_threads(trial.outcome.threads, [&] {
    trial.score = score_overlaps(overlaps(
        trial.outcome.cluster,
        [&](std::size_t begin, std::span<Cluster> labels) { oracle.truth(u32(begin), labels); }));
  });
  for (const Phase& phase : trial.outcome.phases) {
    if (phase.name == "grow" || phase.name == "survey") trial.growth += phase.queries;
  }
  return trial;
}

std::vector<Cluster> likely_labels(std::uint64_t n, Options options, const Context& context) {
  options.budget = 0;
  const Column<Cluster> labels = simulate({.n = n}, options, context).outcome.cluster;
  return {labels.begin(), labels.end()};
}

Allocation allocation_for(const Job& job, unsigned threads) {
  constexpr double headroom = 1.25;  // the estimate's error; Slurm kills a job that takes more
  const JobSpec& spec = job.spec;
  const bool has_program = spec.source == Source::exec || spec.expert.source == Source::exec;
  const std::size_t workers = has_program ? spec.exec.workers : 0;
  const double bytes = memory_needed(job.n(), job.options, job.context);
  // The solver and the workers take turns.
  return {std::max<std::size_t>(threads, workers),
          count_of(headroom * bytes / (1 << 20)) + workers * worker_megabytes, bytes, workers};
}

std::string Allocation::describe() const {
  const std::string solver =
      fmt::format("hearsay itself needs about {:.0f} MB", solver_bytes / 1e6);
  return workers == 0 ? solver
                      : fmt::format(
                            "{}. Each of {} worker(s) is given a core and {} MB; change that "
                            "if your program needs more, or only waits for a server",
                            solver, workers, worker_megabytes);
}

QuestionRange likely_questions(const Job& job) {
  constexpr double usual_error = 0.05;
  // Real lists take between these multiples: the hints' own clusters are easier to find.
  constexpr double least_share = 0.72, most_share = 3.4;
  if (!job.options.candidates && !has_hints(job.options, job.context))
    throw InputError(
        "a plan for records needs hints, such as --text; without them, give `hearsay plan` the "
        "numbers of items and clusters and the error rate");
  Options options = job.options;
  const double error = std::exchange(options.error_rate, {}).value_or(usual_error);
  const std::uint64_t cap = std::min(std::exchange(options.budget, {}).value_or(unlimited),
                                     count_of(pairs_of(real(job.n()))));
  const PlantedSpec spec{.n = job.n(),
                         .miss = error,
                         .false_yes = error,
                         .labels = likely_labels(job.n(), options, job.context)};
  const double asked = real(simulate(spec, options, job.context).outcome.queries);
  return {std::min(cap, count_of(least_share * asked)),
          std::min(cap, count_of(most_share * asked))};
}

}  // namespace hearsay
