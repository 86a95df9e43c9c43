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
Finished run_job(Job& job, const Host& host, const Stopwatch& clock = {});

}  // namespace hearsay
