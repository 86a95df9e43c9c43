// Writes clusters.csv, on every thread and rank.
#pragma once

#include "core/run.hpp"
#include "io/file.hpp"
#include "records/ids.hpp"

namespace hearsay {

inline constexpr std::string_view clusters_header = "item,cluster,confidence\n";

/// With `protect`, ids that look like formulas get a leading apostrophe.
void write_clusters(const Path& path, const Ids& ids, const Outcome& outcome, bool protect,
                    Team& team);

}  // namespace hearsay
