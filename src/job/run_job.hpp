// Runs a job from its input files to its run folder.
#pragma once

#include "job/summary.hpp"

namespace hearsay {

struct Finished {
  Outcome outcome;
  Facts facts;
  std::vector<Item> typical = {};
};

/// All ranks call it alike. `clock` has run since before the job was read.
Finished run_job(Job& job, Host host, const Stopwatch& clock = {});

/// Gives the outcome's clusters their lasting numbers. Returns the most typical member of each
/// item's cluster, if the job wants that. All ranks call it alike.
std::vector<Item> write_results(Job& job, Outcome& outcome, Facts& facts);

}  // namespace hearsay
