// Writes a run's result files, all but the summary and the report.
#pragma once

#include "job/summary.hpp"

namespace hearsay {

/// Gives the outcome's clusters their lasting numbers. Returns the most typical member of each
/// item's cluster, if the job wants that. All ranks call it alike.
std::vector<Item> write_results(Job& job, Outcome& outcome, Facts& facts);

}  // namespace hearsay
