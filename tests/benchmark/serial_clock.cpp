// Preloaded into a run, this measures how long its main thread is inside oneTBB's parallel loops.
// Writes to a file count as serial even there, since the system makes them take turns.
#include <dlfcn.h>
#include <sys/types.h>

#include <atomic>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <thread>

namespace {

using Clock = std::chrono::steady_clock;

class Tally {
 public:
  ~Tally() {
    const char* path = std::getenv("HEARSAY_CLOCK");
    if (path == nullptr || loops_ == 0) return;
    if (std::FILE* file = std::fopen(path, "w")) {
      std::fprintf(file, "{\"parallel\": %f, \"writes\": %f}\n", loops_, writes_.load());
      std::fclose(file);
    }
  }

  template <class... Arguments>
  void loop(const char* symbol, Arguments... arguments) {
    const auto real = reinterpret_cast<void (*)(Arguments...)>(dlsym(RTLD_NEXT, symbol));
    if (std::this_thread::get_id() != main_) return real(arguments...);
    const auto start = Clock::now();
    ++depth_;
    real(arguments...);
    if (--depth_ == 0) loops_ += since(start);
  }

  template <class... Arguments>
  ssize_t write(Arguments... arguments) {
    const auto real = reinterpret_cast<ssize_t (*)(Arguments...)>(dlsym(RTLD_NEXT, "pwrite"));
    const auto start = Clock::now();
    const ssize_t written = real(arguments...);
    if (depth_ > 0) writes_ += since(start);
    return written;
  }

 private:
  static double since(Clock::time_point start) {
    return std::chrono::duration<double>(Clock::now() - start).count();
  }

  std::thread::id main_ = std::this_thread::get_id();
  std::atomic<int> depth_ = 0;
  double loops_ = 0;
  std::atomic<double> writes_ = 0;
} tally;

}  // namespace

#define TBB_LOOP                                                                             \
  "_ZN3tbb6detail2r116execute_and_waitERNS0_2d14taskERNS2_18task_group_contextERNS2_12wait_" \
  "contextES6_"
#define TBB_PIPELINE \
  "_ZN3tbb6detail2r117parallel_pipelineERNS0_2d118task_group_contextEmRKNS2_11filter_nodeE"

void timed_loop(void* task, void* context, void* wait, void* waiting) __asm__(TBB_LOOP);
void timed_loop(void* task, void* context, void* wait, void* waiting) {
  tally.loop(TBB_LOOP, task, context, wait, waiting);
}

void timed_pipeline(void* context, std::size_t tokens, void* filters) __asm__(TBB_PIPELINE);
void timed_pipeline(void* context, std::size_t tokens, void* filters) {
  tally.loop(TBB_PIPELINE, context, tokens, filters);
}

ssize_t timed_write(int file, const void* bytes, std::size_t count, off_t offset) __asm__("pwrite");
ssize_t timed_write(int file, const void* bytes, std::size_t count, off_t offset) {
  return tally.write(file, bytes, count, offset);
}
