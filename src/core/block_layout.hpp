// Which items share a block. Confirming in pairs is sound only if a block is a random sample: in a
// stretch of a sorted file, two items that are wrongly in one cluster would confirm each other.
//
// The items are cut into stripes, and each stripe into one short run per block, dealt out from a
// random start. So a block is a stratified sample, and its results are still whole cache lines.
#pragma once

#include <bit>
#include <cstdint>
#include <vector>

#include "hearsay/oracle.hpp"

namespace hearsay {

class BlockLayout {
 public:
  static constexpr std::size_t longest_run = 16;  ///< a cache line of results

  BlockLayout(std::uint64_t items, std::size_t block_size, std::uint64_t seed,
              std::size_t least_blocks = 1);

  [[nodiscard]] std::size_t blocks() const { return blocks_; }
  [[nodiscard]] std::size_t block_of(Item item) const {
    const std::uint32_t turn = item % stripe_ >> std::countr_zero(run_);
    const std::uint32_t shift = shifts_[item / stripe_];
    return turn - shift + (turn < shift ? blocks_ : 0);
  }
  /// The items in a block.
  [[nodiscard]] std::size_t size(std::size_t block) const;

  /// An item's place within its block, below positions(). Places rise with the items.
  [[nodiscard]] std::size_t position(Item item) const {
    return item / stripe_ * run_ + (item & (run_ - 1));
  }
  [[nodiscard]] std::size_t positions() const { return shifts_.size() * run_; }
  [[nodiscard]] std::size_t run() const { return run_; }
  [[nodiscard]] std::size_t runs() const { return shifts_.size(); }
  /// The first item of a block's run. The last run may reach past the last item.
  [[nodiscard]] Item run_start(std::size_t block, std::size_t run) const {
    const std::size_t turn = block + shifts_[run];
    return static_cast<Item>(run * stripe_ + (turn < blocks_ ? turn : turn - blocks_) * run_);
  }

  /// Writes a block's items in an order that says nothing about their numbers, and returns how
  /// many there are. `items` has room for positions().
  std::size_t shuffled_items(std::size_t block, Item* items) const;

 private:
  std::uint64_t items_, seed_;
  std::uint32_t run_, blocks_, stripe_;
  std::vector<std::uint32_t> shifts_;  ///< per stripe: the run that block 0 gets
};

}  // namespace hearsay
