#include "hints/tiles.hpp"

namespace hearsay {

using kernels::tile_rows;

Tiles::Terms Tiles::terms_of(const Embedding& embedding, Item item) {
  Terms terms;
  terms.reserve(embedding.width());
  for (std::uint32_t d = 0; d < embedding.width(); ++d) {
    if (const std::int8_t value = embedding.bytes(item)[d]; value != 0) terms.push_back({d, value});
  }
  return terms;
}

Tiles::Tiles(const Embedding& embedding, std::span<const Item> rows)
    : width_(embedding.width()),
      scales_((rows.size() + tile_rows - 1) / tile_rows * tile_rows, NAN) {
  resize_in_parallel(bytes_, scales_.size() * width_);
  parallel_chunks(rows.size(), tile_rows, [&](std::size_t first, std::size_t end) {
    for (std::size_t place = first; place < end; ++place) {
      scales_[place] = embedding.scale(rows[place]);
      for (std::size_t d = 0; d < width_; ++d)
        bytes_[first * width_ + d * tile_rows + place - first] = embedding.bytes(rows[place])[d];
    }
  });
}

void Tiles::offer_tile(const Terms& query, std::size_t tile, Best& best) const {
  const std::size_t first = tile * tile_rows;
  std::array<float, tile_rows> scores;  // NOLINT(*-member-init): the kernel fills them
  for (std::uint64_t passed = kernels::tile_scores(query, &bytes_[first * width_], &scales_[first],
                                                   best.bar(), scores.data());
       passed != 0; passed &= passed - 1) {
    const auto i = u32(std::countr_zero(passed));
    best.offer(scores[i], u32(first + i));
  }
}

std::vector<std::uint32_t> Tiles::nearest(const Terms& query, std::size_t count) const {
  Best best;
  best.reset(count, -INFINITY);
  for (std::size_t tile = 0; tile < scales_.size() / tile_rows; ++tile)
    offer_tile(query, tile, best);
  const std::span<const std::uint64_t> keys = best.sorted();
  std::vector<std::uint32_t> places(keys.size());
  std::ranges::transform(keys, places.begin(), [](std::uint64_t key) { return u32(key); });
  return places;
}

}  // namespace hearsay
