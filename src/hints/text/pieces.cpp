#include "hints/text/pieces.hpp"

#include "hints/text/fold.hpp"
#include "support/numbers.hpp"
#include "support/random.hpp"
#include "support/sort.hpp"

namespace hearsay {
namespace {

float sum_at(const float* weights, std::span<const std::uint32_t> ids) {
  float sum = 0;
  for (const std::uint32_t id : ids) sum += weights[id];
  return sum;
}

}  // namespace

Order alphabetical_order(const RecordTable& records, const Constraints& constraints) {
  constexpr std::size_t key_bytes = 12;  // the rest seldom decides
  constexpr std::size_t records_per_task = 4096, read_bytes = 4 * key_bytes;
  __extension__ using Key = unsigned __int128;  // those bytes, and then the item's turn
  const Permutation shuffled(records.size(), 0);
  const auto item_at = [&](std::size_t turn) {
    return constraints.files() > 1 ? shuffled[turn] : u32(turn);
  };
  std::vector<Key> keys;
  resize_in_parallel(keys, records.size());
  parallel_chunks(keys.size(), records_per_task, [&](std::size_t begin, std::size_t end) {
    Folded folded;
    for (std::size_t turn = begin; turn < end; ++turn) {
      const Item item = item_at(turn);
      std::uint32_t within = 0;
      for (const std::uint32_t value : constraints.values(item))
        within = u32(mix(std::uint64_t{within} << 32 | value));
      std::size_t bytes = constraints.columns() > 0 ? sizeof(within) : 0;
      Key key = Key{within} << 8 * (sizeof(Key) - sizeof(within));
      for (std::size_t c = 0; c < records.width() && bytes < key_bytes; ++c) {
        fold(records.cell(item, c).substr(0, read_bytes), folded);
        for (const char byte : folded.text) {
          if ((is_ascii(byte) && !is_latin(byte) && !is_digit(byte)) || bytes == key_bytes)
            continue;
          key |= Key{static_cast<std::uint8_t>(byte)} << 8 * (sizeof(Key) - ++bytes);
        }
      }
      keys[turn] = key | turn;
    }
  });
  parallel_sort(keys);
  std::vector<Item> items(keys.size());
  std::ranges::transform(keys, items.begin(), [&](Key key) { return item_at(u32(key)); });
  return Order(std::move(items));
}

void Pieces::prefetch(Item item) const {
  constexpr std::size_t ids_per_line = 16, most_lines = 6;  // the processor then runs ahead itself
  const std::span<const std::uint32_t> own = stored_[item];
  for (std::size_t i = 0; i < std::min(own.size(), most_lines * ids_per_line); i += ids_per_line)
    hearsay::prefetch(&own[i]);
  hearsay::prefetch(&own.back());
}

void Pieces::prefetch_weights(Item item) const {
  const Scratch& scratch = scratch_for({});
  for (const std::uint32_t id : of(item)) {
    hearsay::prefetch(&weights_[id]);
    hearsay::prefetch(&scratch.weights[id]);
  }
}

Pieces::Scratch& Pieces::scratch_for(std::span<const Item> others) const {
  Scratch& scratch = scratch_.local();
  scratch.weights.resize(kinds());
  scratch.cosines.resize(others.size());
  return scratch;
}

std::span<const float> Pieces::cosines(Item item, std::span<const Item> others) const {
  if (others.empty()) return {};
  auto& [weights, cosines] = scratch_for(others);
  for (const Item other : others) prefetch(other);
  for_each(item, [&, own = weights.data()](std::uint32_t id, float weight) {
    own[id] += weight * weights_[id];
  });
  for (std::size_t i = 0; i < others.size(); ++i) {
    const Record other = record_of(others[i]);
    float sum = 0;
    for (std::size_t c = 0; c < field_cells_; ++c)
      sum += damping(other.inverse_length(c)) * sum_at(weights.data(), other.cell(c));
    cosines[i] = std::min(1.0F, sum * other.inverse_length());
  }
  for (const std::uint32_t id : of(item)) weights[id] = 0;
  return cosines;
}

std::span<const float> Pieces::cell_cosines(std::size_t cell, Item item,
                                            std::span<const Item> others) const {
  auto& [weights, cosines] = scratch_for(others);
  const Record own = record_of(item);
  for (const std::uint32_t id : own.cell(cell)) weights[id] = weights_[id] * weights_[id];
  for (std::size_t i = 0; i < others.size(); ++i) {
    const Record other = record_of(others[i]);
    const float scale = own.inverse_length(cell) * other.inverse_length(cell);
    cosines[i] = scale > 0 ? scale * sum_at(weights.data(), other.cell(cell)) : -1;
  }
  for (const std::uint32_t id : own.cell(cell)) weights[id] = 0;
  return cosines;
}

}  // namespace hearsay
