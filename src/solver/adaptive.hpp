// The default algorithm, when any pair may be asked.
#pragma once

#include "core/run.hpp"

namespace hearsay {

/// Surveys random items until the clusters, their sizes and the noise are known; grows the
/// clusters over all other items; peels further clusters from what is left; and refines the rest.
std::size_t adaptive(const Run& run);

}  // namespace hearsay
