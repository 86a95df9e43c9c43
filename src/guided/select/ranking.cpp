#include "guided/select/ranking.hpp"

namespace hearsay::guided {
namespace {

constexpr std::size_t askers_per_stretch = 16;  // if their values were spread evenly
constexpr unsigned most_stretch_bits = 16;      // values in one stretch then differ by under 0.4%

}  // namespace

Ranking::Ranking(std::span<const Asker> askers, std::span<const float> values) {
  const unsigned bits = std::min<unsigned>(most_stretch_bits,
                                           u32(std::bit_width(askers.size() / askers_per_stretch)));
  sorted_.resize(std::size_t{1} << bits);
  keys_ = group_by<std::uint64_t>(
      sorted_.size(), askers.size(), light_chunk, [&](std::size_t i, auto put) {
        // The bits of numbers above 0 are in their order, and the first of them is always 0.
        const std::uint32_t falling = ~std::bit_cast<std::uint32_t>(values[askers[i]]);
        put((falling & INT32_MAX) >> (31 - bits), std::uint64_t{falling} << 32 | askers[i]);
      });
}

std::span<const std::uint64_t> Ranking::keys(std::size_t first, std::size_t count) {
  const auto stretch_of = [&](std::size_t rank) {
    return u32(std::ranges::upper_bound(keys_.begin, rank) - keys_.begin.begin() - 1);
  };
  const std::size_t from = stretch_of(first);
  parallel_for(stretch_of(first + count - 1) - from + 1, [&](std::size_t i) {
    if (std::exchange(sorted_[from + i], 1) == 0)
      std::sort(keys_.values.data() + keys_.begin[from + i],
                keys_.values.data() + keys_.begin[from + i + 1]);
  });
  return std::span(keys_.values).subspan(first, count);
}

std::vector<Asker> Ranking::askers(std::size_t first, std::size_t count) {
  std::vector<Asker> found(count);
  std::ranges::transform(keys(first, count), found.begin(),
                         [](std::uint64_t key) { return u32(key); });
  return found;
}

}  // namespace hearsay::guided
