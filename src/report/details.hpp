// details.json: the small sample of a result that its report draws, whatever the size of the run.
#pragma once

#include "io/json_file.hpp"
#include "report/shown.hpp"

namespace hearsay {

/// All ranks call it alike, and the first writes.
void write_details(const Path& folder, const Shown& shown, std::span<const Item> typical,
                   std::span<const Decision> decisions);

/// Adds the pictures of the answers among the first clusters.
void add_sampled_answers(const Shown& shown, Json& details);

}  // namespace hearsay
