// Two rates merge any clusters that the oracle takes for one more often than not. This parts them
// again, where the answers show two groups with a clearly lower rate between them than within.
#pragma once

#include "refine/refine.hpp"

namespace hearsay::refine {

/// Gives each part a label of its own, and raises the errors by the doubt about the side.
void part_confused(const RefineTask& task, Refined& result);

/// How far items' answers within their clusters and outside them vary, as Dispersion has it.
double dispersion_of(std::span<const AnsweredPair> answers, const Refined& result);

}  // namespace hearsay::refine
