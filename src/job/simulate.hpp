// One run on a simulated instance, for plan, sweep and tune.
#pragma once

#include "core/planted.hpp"
#include "hearsay/options.hpp"
#include "hearsay/score.hpp"
#include "job/job.hpp"

namespace hearsay {

struct Simulation {
  Outcome outcome;
  Score score;
  double seconds = 0;        ///< of the solver alone
  std::uint64_t growth = 0;  ///< the queries that placed items, rather than found cores
};

Simulation simulate(const PlantedSpec& spec, const Options& options, const Context& context = {});

/// The labels that the hints or scores suggest before any question, as a truth to simulate.
std::vector<Cluster> likely_labels(std::uint64_t n, Options options, const Context& context = {});

struct QuestionRange {
  std::uint64_t least = 0, most = 0;
};

/// What a job with hints or candidates is likely to ask, from a simulation on its own hints.
QuestionRange likely_questions(const Job& job);

/// What to ask of a scheduler.
struct Allocation {
  std::size_t cores = 1, megabytes = 0;
  double solver_bytes = 0;
  std::size_t workers = 0;  ///< the copies of the user's programs

  [[nodiscard]] std::string describe() const;
};

Allocation allocation_for(const Job& job, unsigned threads);

}  // namespace hearsay
