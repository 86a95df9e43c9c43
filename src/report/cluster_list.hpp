// cluster-sizes.csv: each cluster's size and most typical member.
#pragma once

#include "io/file.hpp"
#include "report/shown.hpp"

namespace hearsay {

/// Per cluster: the member that the hints, or else the answers, tie most strongly to the others.
std::vector<Item> typical_members(const Shown& shown);

void write_cluster_list(const Path& path, const Shown& shown, std::span<const Item> typical);

}  // namespace hearsay
