// The lines that a finished run prints.
#pragma once

#include "job/run_job.hpp"

namespace hearsay {

void print_summary(const Path& folder, const Job& job, const Outcome& outcome, const Facts& facts);

}  // namespace hearsay
