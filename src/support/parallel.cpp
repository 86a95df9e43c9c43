#include "support/parallel.hpp"

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/parallel_pipeline.h>
#include <oneapi/tbb/task_arena.h>
#include <sys/mman.h>

#include <algorithm>
#include <optional>

namespace hearsay {

void allow_threads(unsigned threads) {
  static std::optional<tbb::global_control> allowed;
  if (threads > usable_threads(threads))
    allowed.emplace(tbb::global_control::max_allowed_parallelism, threads);
}

unsigned usable_threads(unsigned wanted) {
  return static_cast<unsigned>(std::min<std::size_t>(
      wanted, tbb::global_control::active_value(tbb::global_control::max_allowed_parallelism)));
}

void with_threads(unsigned threads, const std::function<void()>& body) {
  tbb::task_arena arena(static_cast<int>(usable_threads(threads)));
  arena.execute(body);
}

std::size_t arena_concurrency() {
  return static_cast<std::size_t>(tbb::this_task_arena::max_concurrency());
}

std::size_t arena_threads() {
  // A one-thread arena still has a second slot.
  return std::max<std::size_t>(2, arena_concurrency());
}

std::size_t arena_slot() {
  return static_cast<std::size_t>(std::max(0, tbb::this_task_arena::current_thread_index()));
}

void parallel_for(std::size_t count, const std::function<void(std::size_t)>& body) {
  if (count == 1) return body(0);
  tbb::parallel_for(std::size_t{0}, count, std::cref(body), tbb::simple_partitioner());
}

void isolated(const std::function<void()>& body) { tbb::this_task_arena::isolate(body); }

void parallel_chunks(std::size_t count, std::size_t chunk,
                     const std::function<void(std::size_t, std::size_t)>& body) {
  parallel_for(chunks_in(count, chunk),
               [&](std::size_t i) { body(i * chunk, std::min(count, (i + 1) * chunk)); });
}

void map_in_parallel([[maybe_unused]] void* memory, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_POPULATE_WRITE
  constexpr std::size_t huge_page = std::size_t{2} << 20;
  if (std::align(huge_page, huge_page, memory, bytes) == nullptr) return;
  parallel_for(bytes / huge_page, [&](std::size_t i) {
    madvise(static_cast<char*>(memory) + i * huge_page, huge_page, MADV_POPULATE_WRITE);  // a hint
  });
#endif
}

std::size_t concatenate_texts(std::size_t count,
                              const std::function<void(std::size_t, std::string&)>& fill,
                              const std::function<void(std::size_t, const std::string&)>& consume) {
  // Texts leave in order, so those in flight are consecutive and never share a buffer.
  std::vector<std::string> buffers(2 * arena_threads());
  std::vector<std::size_t> offsets(count + 1);
  std::size_t next = 0;
  const auto number = [&](tbb::flow_control& flow) {
    if (next == count) flow.stop();
    return next++;
  };
  const auto make = [&](std::size_t i) {
    fill(i, buffers[i % buffers.size()]);
    return i;
  };
  const auto place = [&](std::size_t i) {
    offsets[i + 1] = offsets[i] + buffers[i % buffers.size()].size();
    return i;
  };
  const auto use = [&](std::size_t i) {
    consume(offsets[i], buffers[i % buffers.size()]);
    return i;
  };
  tbb::parallel_pipeline(
      buffers.size(),
      tbb::make_filter<void, std::size_t>(tbb::filter_mode::serial_in_order, number) &
          tbb::make_filter<std::size_t, std::size_t>(tbb::filter_mode::parallel, make) &
          tbb::make_filter<std::size_t, std::size_t>(tbb::filter_mode::serial_in_order, place) &
          tbb::make_filter<std::size_t, std::size_t>(tbb::filter_mode::parallel, use) &
          tbb::make_filter<std::size_t, void>(tbb::filter_mode::serial_in_order,
                                              [](std::size_t) {}));
  return offsets.back();
}

}  // namespace hearsay
