// A stable counting sort in parallel, which is how rows become adjacency lists.
#pragma once

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

#include "hearsay/result.hpp"
#include "support/archive.hpp"
#include "support/parallel.hpp"

namespace hearsay {

template <class Value>
struct Grouped {
  std::vector<std::size_t> begin;  ///< per key, and then the end
  Column<Value> values;

  [[nodiscard]] std::span<const Value> operator[](std::size_t key) const {
    return {values.data() + begin[key], values.data() + begin[key + 1]};
  }
  void keep(Archive& archive) { archive(begin, values); }
};

/// emit(i, put) calls put(key, value) for any number of values. It is called twice for each i below
/// `count`, in tasks of `chunk`.
/// Values go first to buckets of neighbouring keys, and each bucket is then sorted in the cache.
template <class Value, class Emit>
Grouped<Value> group_by(std::size_t keys, std::size_t count, std::size_t chunk, Emit emit) {
  const std::size_t parts = chunks_in(count, chunk);
  const auto emit_part = [&](std::size_t part, const auto put) {
    for (std::size_t i = part * chunk, end = std::min(count, i + chunk); i < end; ++i) emit(i, put);
  };
  constexpr int bucket_bits = 8;  // more places to write to at once would thrash the cache
  const int shift = std::clamp(static_cast<int>(std::bit_width(keys)) - bucket_bits, 0, 16);
  const std::size_t buckets = (keys >> shift) + 1;
  std::vector<std::size_t> next(parts * buckets);
  parallel_for(parts, [&](std::size_t part) {
    emit_part(part, [counts = &next[part * buckets], shift](std::uint32_t key, Value /*value*/) {
      ++counts[key >> shift];
    });
  });
  std::vector<std::size_t> bounds{0};
  for (std::size_t bucket = 0; bucket < buckets; ++bucket) {
    std::size_t at = bounds.back();
    for (std::size_t i = bucket; i < next.size(); i += buckets) at += std::exchange(next[i], at);
    bounds.push_back(at);
  }

  Grouped<Value> grouped{std::vector<std::size_t>(keys + 1, bounds.back()),
                         Column<Value>(bounds.back())};
  Column<std::uint16_t> low_keys(bounds.back());
  parallel_for(parts, [&](std::size_t part) {
    emit_part(part, [places = &next[part * buckets], values = grouped.values.data(),
                     low = low_keys.data(), shift](std::uint32_t key, Value value) {
      const std::size_t at = places[key >> shift]++;
      values[at] = value;
      low[at] = static_cast<std::uint16_t>(key & ((1U << shift) - 1));
    });
  });
  PerThread<Column<Value>> scratch;
  parallel_for(buckets, [&](std::size_t bucket) {
    const std::size_t first_key = bucket << shift;
    const std::size_t first = bounds[bucket];
    const std::size_t end = bounds[bucket + 1];
    std::vector<std::size_t> places(std::min(std::size_t{1} << shift, keys - first_key));
    for (std::size_t i = first; i < end; ++i) ++places[low_keys[i]];
    std::exclusive_scan(places.begin(), places.end(), &grouped.begin[first_key], first);
    std::copy_n(&grouped.begin[first_key], places.size(), places.begin());
    Column<Value>& unsorted = scratch.local();
    unsorted.assign(grouped.values.data() + first, grouped.values.data() + end);
    for (std::size_t i = first; i < end; ++i)
      grouped.values[places[low_keys[i]]++] = unsorted[i - first];
  });
  return grouped;
}

/// Lists each pair at both of its items, as value(row, the other item).
template <class Value, class MakeValue>
Grouped<Value> group_by_ends(std::size_t items, std::span<const AnsweredPair> pairs,
                             MakeValue value) {
  return group_by<Value>(items, pairs.size(), light_chunk, [&](std::size_t row, auto put) {
    put(pairs[row].a, value(row, pairs[row].b));
    put(pairs[row].b, value(row, pairs[row].a));
  });
}

/// The places of the keys, by key.
inline Grouped<std::uint32_t> places_by_key(std::span<const std::uint32_t> keys,
                                            std::size_t bound) {
  return group_by<std::uint32_t>(bound, keys.size(), light_chunk, [&](std::size_t place, auto put) {
    put(keys[place], static_cast<std::uint32_t>(place));
  });
}

}  // namespace hearsay
