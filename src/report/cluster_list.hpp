// cluster-sizes.csv: each cluster's size and most typical member.
#pragma once

#include "core/run.hpp"
#include "io/file.hpp"
#include "io/ids.hpp"

namespace hearsay {

/// Per cluster: the member that these answers tie most strongly to the others, or else its first.
/// All ranks call it alike.
std::vector<Item> typical_members(const Outcome& outcome, std::span<const AnsweredPair> answers,
                                  Team& team);

void write_cluster_list(const Path& path, const Ids& ids, const Outcome& outcome,
                        std::span<const Item> typical, bool protect);

}  // namespace hearsay
