// Discovery: from a sample of surveyed items to cores that have passed their tests.
#pragma once

#include "assign/tracked.hpp"
#include "discover/cores.hpp"

namespace hearsay {

struct Discovery {
  Cores cores;           ///< as slots
  double structure = 0;  ///< the sample's triangle excess; infinite if cores came of it
  [[nodiscard]] std::size_t covered() const;
};

/// All pairs of the sample must have been asked. Seven in eight choose the cores, and the rest
/// test their bias.
Discovery discover(const Survey& survey, const Group& sample, std::uint64_t seed);

/// Asks fresh pairs between each core and each known cluster, and drops the cores that are only
/// a part of one. Returns whether it dropped any.
bool drop_known(Survey& survey, Querier& querier, std::vector<Group>& cores, std::uint64_t seed);

/// Asks all pairs among some members of each cluster, and splits those that prove to be several
/// clusters which the oracle confuses. Returns whether it split any.
/// Loose clusters get more than that, and so does every cluster with `suspect_all`.
bool audit(Survey& survey, double queries, bool suspect_all, std::uint64_t seed);

}  // namespace hearsay
