// Votes by several voters, each with rates of their own (Dawid and Skene, 1979). The clusters that
// the votes show tell who is right, so a voter is judged even on pairs that nobody else saw.
#pragma once

#include "hearsay/result.hpp"
#include "stats/rates.hpp"

namespace hearsay::refine {

struct Vote {
  Item a = 0, b = 0;  ///< a < b
  std::uint32_t voter = 0;
  bool yes = false;
};

struct Voter {
  Tally said;
  Model rates;
};

struct Tallied {
  std::vector<AnsweredPair> pairs;  ///< each once, sorted, and graded by the nats of all its votes
  std::vector<Voter> voters;
};

/// With `labels`, those are taken for the clusters.
Tallied tally_votes(std::size_t items, std::vector<Vote> votes,
                    std::span<const Cluster> labels = {});

}  // namespace hearsay::refine
