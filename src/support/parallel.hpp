// The one thin layer over oneTBB. Chunk bounds never depend on the number of threads.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace hearsay {

/// Lets this process start that many threads, even on fewer cores. That holds for all of the
/// process, so only a program may call it, and only while nothing runs in parallel.
void allow_threads(unsigned threads);
/// How many of the wanted threads oneTBB will start.
unsigned usable_threads(unsigned wanted);

/// Runs `body` on the calling thread, in an arena of at most `threads` threads.
void with_threads(unsigned threads, const std::function<void()>& body);

std::size_t arena_threads();
std::size_t arena_slot();

void parallel_for(std::size_t count, const std::function<void(std::size_t)>& body);

/// Runs `body` so that this thread, while it waits in a parallel call, takes up no outer task.
void isolated(const std::function<void()>& body);

/// Calls body(begin, end) on consecutive ranges of `chunk` indices.
void parallel_chunks(std::size_t count, std::size_t chunk,
                     const std::function<void(std::size_t, std::size_t)>& body);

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
