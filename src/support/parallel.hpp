// The one thin layer over oneTBB. Chunk bounds never depend on the number of threads.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace hearsay {

inline constexpr unsigned max_threads = 4096;  ///< more is a mistake in typing

/// Lets this process start that many threads, even on fewer cores. That holds for all of the
/// process, so only a program may call it, and only while nothing runs in parallel.
void allow_threads(unsigned threads);
/// How many of the wanted threads oneTBB will start.
unsigned usable_threads(unsigned wanted);

/// Runs `body` on the calling thread, in an arena of at most `threads` threads.
void with_threads(unsigned threads, const std::function<void()>& body);

/// The threads that work, and the slots that they may have.
std::size_t arena_concurrency();
std::size_t arena_threads();
std::size_t arena_slot();

void parallel_for(std::size_t count, const std::function<void(std::size_t)>& body);

/// Runs `body` so that this thread, while it waits in a parallel call, takes up no outer task.
void isolated(const std::function<void()>& body);

constexpr std::size_t chunks_in(std::size_t count, std::size_t chunk) {
  return (count + chunk - 1) / chunk;
}

/// Calls body(begin, end) on consecutive ranges of `chunk` indices.
void parallel_chunks(std::size_t count, std::size_t chunk,
                     const std::function<void(std::size_t, std::size_t)>& body);

/// Has the system map some fresh memory, which takes far longer than filling it.
void map_in_parallel(void* memory, std::size_t bytes);

/// For an empty vector.
template <class Vector>
void resize_in_parallel(Vector& values, std::size_t size) {
  values.reserve(size);
  map_in_parallel(values.data(), size * sizeof(values[0]));
  values.resize(size);
}

/// The results of part(begin, end), for each of the chunks.
template <class Part>
auto parallel_parts(std::size_t count, std::size_t chunk, Part part) {
  std::vector<decltype(part(count, count))> parts(chunks_in(count, chunk));
  parallel_chunks(count, chunk, [&](std::size_t begin, std::size_t end) {
    parts[begin / chunk] = part(begin, end);
  });
  return parts;
}

/// Their sum, added in their order.
template <class Part>
auto parallel_sum(std::size_t count, std::size_t chunk, Part part) {
  decltype(part(count, count)) sum{};
  for (const auto& each : parallel_parts(count, chunk, part)) sum += each;
  return sum;
}

/// The same for lists, which are joined.
template <class Part>
auto parallel_join(std::size_t count, std::size_t chunk, Part part) {
  auto parts = parallel_parts(count, chunk, part);
  if (parts.size() == 1) return std::move(parts[0]);
  std::vector<std::size_t> begins{0};
  for (const auto& each : parts) begins.push_back(begins.back() + each.size());
  decltype(part(count, count)) all;
  resize_in_parallel(all, begins.back());
  parallel_for(parts.size(), [&](std::size_t p) {
    std::ranges::move(std::exchange(parts[p], {}), all.data() + begins[p]);
  });
  return all;
}

/// Enough for a task whose elements take a few nanoseconds each.
inline constexpr std::size_t light_chunk = 1 << 16;

/// Calls body(i) for each i below `count`, where one call does little.
template <class Body>
void parallel_each(std::size_t count, Body body) {
  parallel_chunks(count, light_chunk, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) body(i);
  });
}

/// The values that pass a test, in their order.
template <class T, class Test>
std::vector<T> parallel_filter(std::span<const T> values, Test passes) {
  return parallel_join(values.size(), light_chunk, [&](std::size_t begin, std::size_t end) {
    std::vector<T> passed;
    std::copy_if(values.data() + begin, values.data() + end, std::back_inserter(passed), passes);
    return passed;
  });
}

/// Fills `count` texts and hands each on with its offset in their concatenation, both in parallel,
/// holding only a few at a time. Returns their total length.
std::size_t concatenate_texts(std::size_t count,
                              const std::function<void(std::size_t, std::string&)>& fill,
                              const std::function<void(std::size_t, const std::string&)>& consume);

/// Scratch space for each thread of the current arena. Do not hold it across a parallel call.
template <class T>
class PerThread {
 public:
  T& local() {
    std::unique_ptr<T>& slot = slots_[arena_slot()];
    if (!slot) slot = std::make_unique<T>();
    return *slot;
  }

 private:
  std::vector<std::unique_ptr<T>> slots_ = std::vector<std::unique_ptr<T>>(arena_threads());
};

}  // namespace hearsay
