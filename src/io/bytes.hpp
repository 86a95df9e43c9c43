// What the binary files of a run folder are made of.
#pragma once

#include <zlib.h>

#include <bit>
#include <string>

#include "support/numbers.hpp"

namespace hearsay {

static_assert(std::endian::native == std::endian::little);

template <class Number>
void append_number(std::string& bytes, Number number) {
  bytes.append(reinterpret_cast<const char*>(&number), sizeof number);
}

inline std::uint32_t crc_of(std::string_view bytes, std::uint32_t start = 0) {
  return u32(crc32_z(start, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

}  // namespace hearsay
