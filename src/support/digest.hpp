// A hash of much memory, which tells whether it has changed.
#pragma once

#include <cstring>

#include "support/parallel.hpp"
#include "support/random.hpp"

namespace hearsay {

template <class T>
std::uint64_t digest_of(std::span<T> values) {
  const std::span<const std::byte> bytes = std::as_bytes(values);
  return parallel_sum(bytes.size(), light_chunk, [&](std::size_t begin, std::size_t end) {
    std::uint64_t hash = mix(begin + end);
    for (std::size_t at = begin; at < end; at += sizeof hash) {
      std::uint64_t word = 0;
      std::memcpy(&word, &bytes[at], std::min(sizeof word, end - at));
      hash = mix(hash + word + 1);
    }
    return hash;
  });
}

}  // namespace hearsay
