#include "guided/ranking.hpp"

namespace hearsay::guided {
namespace {

constexpr std::size_t askers_per_stretch = 16;  // if their values were spread evenly
constexpr unsigned most_stretch_bits = 16;      // values in one stretch then differ by under 0.4%

}  // namespace

Ranking::Ranking(std::span<const Asker> askers, std::span<const float> values) {
  const unsigned bits = std::min<unsigned>(most_stretch_bits,
                                           u32(std::bit_width(askers.size() / askers_per_stretch)));
  sorted_.resize(std::size_t{1} << bits);
  const auto emit = [&](std::size_t part, auto put) {
    const std::size_t end = std::min(askers.size(), (part + 1) * light_chunk);
    for (const Asker asker : askers.first(end).subspan(part * light_chunk)) {
      // The bits of numbers above 0 are in their order, and the first of them is always 0.
      const std::uint32_t falling = ~std::bit_cast<std::uint32_t>(values[asker]);
      put((falling & INT32_MAX) >> (31 - bits), std::uint64_t{falling} << 32 | asker);
    }
  };
  keys_ = group_by<std::uint64_t>(sorted_.size(), askers.size() / light_chunk + 1, emit);
}

std::uint64_t Ranking::key(std::size_t rank) {
  const auto end = std::ranges::upper_bound(keys_.begin, rank);
  if (const std::size_t stretch = u32(end - keys_.begin.begin() - 1); !sorted_[stretch]) {
    std::sort(keys_.values.data() + end[-1], keys_.values.data() + end[0]);
    sorted_[stretch] = true;
  }
  return keys_.values[rank];
}

}  // namespace hearsay::guided
