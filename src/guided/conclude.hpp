// Turns a guided run's groups into its result.
#pragma once

#include "guided/select/moves.hpp"

namespace hearsay::guided {

/// Items go by the caller's numbers here.
struct Conclusion {
  std::vector<Cluster> labels = {};     ///< by falling size; `alone` for an item that is not placed
  std::vector<float> errors = {};       ///< the chance that each item is misplaced
  std::size_t clusters = 0, large = 0;  ///< the large ones fill a list of neighbours
  Model rates = {};
  Findings findings = {};
  std::vector<Pair> forced = {};  ///< certain yeses that joined clusters against the other answers
  std::size_t clusters_before_k = 0;  ///< if they were more than k
  bool hints_failed = false;

  void keep(Archive& archive) {
    archive(labels, errors, clusters, large, rates, findings, forced, clusters_before_k,
            hints_failed);
  }
};

/// Weighs every item's place, and what more questions would buy.
Conclusion conclude(const Problem& problem, const Board& board, Survey& survey,
                    std::span<const ForcedJoin> forced, bool is_complete);

/// Notes how each column was read, what the groups show it to count for, and what it says of the
/// most doubtful pairs.
void weigh_columns(const Board& board, std::span<const std::string> names, Findings& findings);

}  // namespace hearsay::guided
