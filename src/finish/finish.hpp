// The last stage of every method: confidences, the audit, the rules, numbers and warnings.
#pragma once

#include "core/found.hpp"

namespace hearsay {

void finish(const Run& run, Found found);

}  // namespace hearsay
