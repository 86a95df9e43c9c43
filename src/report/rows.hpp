// The user's own rows, given back: each with its cluster, and one merged row for each cluster.
#pragma once

#include "io/file.hpp"
#include "report/shown.hpp"

namespace hearsay {

inline constexpr const char *records_csv = "records.csv", *merged_csv = "merged.csv",
                            *records_xlsx = "records.xlsx", *merged_xlsx = "merged.xlsx";

/// `paths` name the files. Returns, by cluster and then by column, the item whose cell was merged.
/// All ranks call it alike.
std::vector<Item> write_rows(const Path& folder, const Shown& shown, const Constraints& constraints,
                             std::span<const std::string> paths);

}  // namespace hearsay
