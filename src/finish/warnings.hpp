// What a user should know about a result before acting on it.
#pragma once

#include "core/run.hpp"

namespace hearsay {

/// For an outcome whose clusters are numbered.
void add_warnings(const Run& run);

}  // namespace hearsay
