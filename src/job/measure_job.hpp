// Measures a finished run: measure.json and measure.csv.
#pragma once

#include "io/json_file.hpp"
#include "job/job.hpp"

namespace hearsay {

inline constexpr std::uint64_t usual_measure = 400;  ///< answers, which give about a tenth

/// The spec is the run's own, but for its oracle, which is the expert; its `truth`, which has the
/// result; its budget, which is the size of the sample; and `fresh`, which draws a new one. Returns
/// the content of measure.json, or null if it was stopped.
Json run_measure(JobSpec spec, const Host& host);

}  // namespace hearsay
