// Starts fetching memory that will soon be read.
#pragma once

namespace hearsay {

inline void prefetch(const void* memory) {
  __builtin_prefetch(memory);
  asm volatile("");  // or GCC drops the calls of a function that does nothing else
}

}  // namespace hearsay
