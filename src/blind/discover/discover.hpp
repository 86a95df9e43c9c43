// Discovery: from a sample of tracked items to cores that have passed their tests.
#pragma once

#include "blind/discover/cores.hpp"
#include "blind/explore/ensemble.hpp"
#include "blind/tracked/tracked.hpp"

namespace hearsay::blind {

struct Discovery {
  Cores cores;           ///< as slots
  double structure = 0;  ///< the sample's triangle excess; infinite if cores came of it
  Tally said = {};       ///< the answers that chose them
  [[nodiscard]] std::size_t covered() const;
};

/// The yeses within a sample, without the pairs that `key` holds out.
BitGraph training_graph(const Tracked& tracked, const Group& sample, std::uint64_t key);

/// All pairs of the sample must have been asked. Seven in eight choose the cores, and the rest
/// test their bias. Throws OracleError if the first clusters are made of noes.
Discovery discover(const Tracked& tracked, const Group& sample);

/// Asks all pairs among a few of the items, if the policy can spare them, and throws as discover()
/// does.
void inspect(Tracked& tracked, Group sample);

/// The cores of a sample that was explored.
Discovery cores_of(const Estimate& estimate, const Group& sample);

/// Asks fresh pairs between each core and each known cluster, and drops the cores that are only
/// a part of one. Returns whether it dropped any.
bool drop_known(Tracked& tracked, std::vector<Group>& cores);

/// Asks all pairs among some members of each cluster, and splits those that prove to be several
/// clusters which the oracle confuses. Returns whether it split any.
/// Loose clusters get a longer look, and so do all if the answers are overdispersed.
bool split_mixtures(Tracked& tracked);

}  // namespace hearsay::blind
