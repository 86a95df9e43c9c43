// The default algorithm, when any pair may be asked. docs/algorithms.md has it in the same words.
#pragma once

#include "core/run.hpp"

namespace hearsay {

std::size_t adaptive(const Run& run);

}  // namespace hearsay
