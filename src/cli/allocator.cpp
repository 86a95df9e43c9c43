// The program's memory policy; a library must leave that to its caller. Mapping a fresh page costs
// more than most of what is then done with it, so freed memory is kept and large arrays get huge
// pages.
#include <malloc.h>
#include <sys/mman.h>

#include <cstdlib>
#include <memory>
#include <new>

namespace {

constexpr std::size_t huge_page = std::size_t{2} << 20;

constexpr int largest = 32 << 20;  // the most that glibc will serve from its heap

bool tune_heap() noexcept {
#ifdef __GLIBC__
  mallopt(M_MMAP_THRESHOLD, largest);
  mallopt(M_TRIM_THRESHOLD, 8 * largest);  // what a wave on a million records takes and frees
  // The heap keeps this stretch, and the advice on it, after it is freed.
  ::operator delete(::operator new(largest - 4096, std::nothrow));
#endif
  return true;
}

[[maybe_unused]] const bool tuned = tune_heap();

}  // namespace

void* operator new(std::size_t size, const std::nothrow_t& /*tag*/) noexcept {
#ifdef __GLIBC__
  // What other threads have freed is of no use to so large an array, and would add to the peak.
  if (size > std::size_t{largest}) malloc_trim(0);
#endif
  void* memory = std::malloc(size + (size == 0 ? 1 : 0));
  void* start = memory;
  if (size >= huge_page && memory != nullptr &&
      std::align(huge_page, huge_page, start, size) != nullptr) {
    madvise(start, size / huge_page * huge_page, MADV_HUGEPAGE);
  }
  return memory;
}

void* operator new(std::size_t size) {
  if (void* memory = ::operator new(size, std::nothrow)) return memory;
  throw std::bad_alloc();
}

[[gnu::noinline]] void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, std::size_t /*size*/) noexcept { ::operator delete(memory); }
