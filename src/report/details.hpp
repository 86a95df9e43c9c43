// details.json: the small sample of a result that its report draws, whatever the size of the run.
#pragma once

#include "core/run.hpp"
#include "io/file.hpp"
#include "io/lists.hpp"

namespace hearsay {

struct Details {
  struct Member {
    Item item = 0;
    Cluster cluster = 0;
    float confidence = 0;
  };
  struct Tally {
    std::uint64_t yes = 0, total = 0;
  };
  std::vector<std::uint64_t> sizes;         ///< of the first clusters
  std::vector<std::uint64_t> size_classes;  ///< clusters of 1, 2 to 3, 4 to 7, ... items
  std::vector<Member> examples, doubtful;
  std::vector<AnsweredPair> contradicted;  ///< by the result; those of the least sure items first
  std::vector<Cluster> matrix_clusters;    ///< of the items in the matrix, ascending
  std::vector<std::string> matrix;         ///< '1', '0', or ' ' for no answer
  std::vector<std::vector<Tally>> rates;   ///< between the first clusters
  std::vector<double> spectrum;
  double noise_edge = 0;
};

/// All ranks call it alike.
Details describe(const Outcome& outcome, std::span<const AnsweredPair> answers, Team& team);

void write_details(const Path& folder, const Details& details, const ItemList& items);

}  // namespace hearsay
