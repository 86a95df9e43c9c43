#include "job/trial.hpp"

#include "core/overlap.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay {

Trial run_trial(const PlantedSpec& spec, const Options& options, const Context& context) {
  PlantedOracle oracle(spec);
  const Stopwatch clock;
  Trial trial{solve_in_context(spec.n, oracle, options, context), {}, clock.seconds()};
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
  options.rounds = 1;
  const Column<Cluster> labels = run_trial({.n = n, .silent = 1}, options, context).outcome.cluster;
  return {labels.begin(), labels.end()};
}

}  // namespace hearsay
