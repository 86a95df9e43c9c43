// Clusters the items that no core could take, from the answers among them.
#pragma once

#include "assign/tracked.hpp"

namespace hearsay {

/// Places the new clusters in the outcome, labelled after the survey's, and returns their sizes.
std::vector<std::size_t> refine_leftovers(const Run& run, const Survey& survey,
                                          const Group& leftovers);

}  // namespace hearsay
