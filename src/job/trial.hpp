// One run on a simulated instance, for plan, sweep and tune.
#pragma once

#include "core/planted.hpp"
#include "hearsay/options.hpp"
#include "hearsay/score.hpp"
#include "solver/solve.hpp"

namespace hearsay {

struct Trial {
  Outcome outcome;
  Score score;
  double seconds = 0;        ///< of the solver alone
  std::uint64_t growth = 0;  ///< the queries that placed items, rather than found cores
};

Trial run_trial(const PlantedSpec& spec, const Options& options, const Context& context = {});

/// The labels that the hints or scores suggest before any question, as a truth to simulate.
std::vector<Cluster> likely_labels(std::uint64_t n, Options options, const Context& context = {});

}  // namespace hearsay
