// Answers that the result must obey.
#pragma once

#include "core/run.hpp"

namespace hearsay {

/// Throws InputError if they contradict each other, with the chain of items as `name` calls them.
void check_certain(std::span<const AnsweredPair> certain,
                   const std::function<std::string(Item)>& name);

/// Moves the fewest and least sure items until they hold. Returns the new bound on the labels.
std::size_t obey_certain(const Run& run, std::size_t labels);

}  // namespace hearsay
