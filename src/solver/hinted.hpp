// The default algorithm when there are hints: they choose whom to ask, and the oracle decides.
#pragma once

#include "core/run.hpp"

namespace hearsay {

[[nodiscard]] bool has_hints(const Options& options, const Context& context);

std::size_t hinted(const Run& run);

}  // namespace hearsay
