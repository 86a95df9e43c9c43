// Growth: assigns all items that are not tracked, block by block, on every thread and rank.
#pragma once

#include <memory>

#include "blind/blocks/block.hpp"

namespace hearsay::blind {

struct Growth {
  BlockReport report;         ///< of all blocks, in their order
  std::vector<double> sizes;  ///< the items that joined each cluster
  std::optional<Interrupted> interrupted;
};

using BlockMaker = std::function<std::unique_ptr<Block>()>;

/// Writes this rank's whole share of the outcome; the `tracked` items stay alone. Each block gets
/// the allowance's rounds, and its share of the queries.
Growth grow(const Run& run, std::size_t k, const BlockMaker& make_block,
            std::span<const Item> tracked, Allowance allowance);

}  // namespace hearsay::blind
