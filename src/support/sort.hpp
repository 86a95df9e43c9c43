// Sorting in parallel. It has a header of its own, because oneTBB's is slow to compile.
#pragma once

#include <oneapi/tbb/parallel_sort.h>

#include <algorithm>
#include <vector>

namespace hearsay {

/// No two values may tie, or their order would depend on the threads.
template <class T>
void parallel_sort(std::vector<T>& values) {
  constexpr std::size_t least_shared = 4096;  // fewer are sorted before a thread has woken
  values.size() < least_shared ? std::sort(values.begin(), values.end())
                               : tbb::parallel_sort(values.begin(), values.end());
}

}  // namespace hearsay
