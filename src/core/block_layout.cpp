#include "core/block_layout.hpp"

#include <bit>

#include "support/numbers.hpp"
#include "support/random.hpp"

namespace hearsay {
namespace {

constexpr std::size_t least_runs = 1024;  // so that an item seldom meets one of its own run

}  // namespace

BlockLayout::BlockLayout(std::uint64_t items, std::size_t block_size, std::uint64_t seed,
                         std::size_t least_blocks)
    : items_(items),
      seed_(seed),
      run_(u32(std::bit_floor(
          std::clamp<std::size_t>(std::min(block_size, items) / least_runs, 1, longest_run)))),
      blocks_(
          u32(std::max<std::uint64_t>(least_blocks, (items - 1) / (block_size / run_ * run_) + 1))),
      stripe_(blocks_ * run_),
      shifts_((items - 1) / stripe_ + 1) {
  Random random(seed, Purpose::blocks);
  for (std::uint32_t& shift : shifts_) shift = random.below(blocks_);
}

std::size_t BlockLayout::size(std::size_t block) const {
  const std::uint64_t last = std::min<std::uint64_t>(run_start(block, runs() - 1), items_);
  return (runs() - 1) * run_ + std::min<std::uint64_t>(run_, items_ - last);
}

std::size_t BlockLayout::shuffled_items(std::size_t block, Item* items) const {
  Random random(seed_, Purpose::blocks, block + 1);
  std::vector<Item> starts(runs());
  for (std::size_t r = 0; r < starts.size(); ++r)
    starts[r] = run_start(block, r) + random.below(run_);
  random.shuffle(starts);
  std::size_t count = 0;
  for (Item offset = 0; offset < run_; ++offset) {
    for (const Item start : starts) {
      items[count] = start ^ offset;
      count += (start ^ offset) < items_ ? 1 : 0;
    }
  }
  return count;
}

}  // namespace hearsay
