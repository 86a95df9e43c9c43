// Reads --certain: a person's answers, which may have been given before the records changed.
#pragma once

#include "job/job.hpp"

namespace hearsay {

/// `earlier` is the run whose row numbers have shifted since, if there is one.
std::vector<AnsweredPair> read_certain(Job& job, const std::optional<Path>& earlier,
                                       const Host& host);

}  // namespace hearsay
