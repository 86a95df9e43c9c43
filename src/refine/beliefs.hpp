// A clustering of a list, with how sure it is of each row and item.
#pragma once

#include "refine/linkage.hpp"

namespace hearsay {

struct Beliefs {
  Labels labels;
  std::vector<float> log_odds;  ///< per row: that its items are in one cluster
  std::vector<float> errors;    ///< per item

  /// Per row: the closest decision that it bears on.
  struct Decision {
    std::uint64_t key = 0;  ///< the same for all rows on one decision
    float margin = 0;       ///< in nats
    float pairs = 1;        ///< that it joins or parts
  };
  std::vector<Decision> decisions;
};

/// For any clustering, with each item and each cluster weighed while the others stay as they are.
Beliefs weigh_links(const RowGraph& graph, Labels labels);

/// The likeliest matching, where no item has two partners. By belief propagation.
Beliefs match(const RowGraph& graph, double bonus);

}  // namespace hearsay
