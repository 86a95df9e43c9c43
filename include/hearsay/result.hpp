// What a run found, how far to trust it, and what it cost.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "hearsay/oracle.hpp"

namespace hearsay {

namespace detail {
/// Leaves new elements unwritten, so that the threads which fill a page also map it.
template <class T>
struct LazyAllocator : std::allocator<T> {
  template <class U>
  void construct(U* where) {
    ::new (static_cast<void*>(where)) U;
  }
  template <class U, class... Args>
  void construct(U* where, Args&&... args) {
    std::construct_at(where, std::forward<Args>(args)...);
  }
};
}  // namespace detail

/// A std::vector with one value per item.
template <class T>
using Column = std::vector<T, detail::LazyAllocator<T>>;

enum class Status {
  complete,
  budget,  ///< `budget` or `rounds` ended the run short of `expected_errors`
  stopped  ///< `should_stop` ended it
};

/// The chances of "yes" for a pair in one cluster, and for any other pair.
struct Model {
  double same_yes = 0;
  double different_yes = 0;
};

struct Phase {
  std::string name;
  std::uint64_t queries = 0;
  double seconds = 0;
};

struct Result {
  Status status = Status::complete;
  Column<Cluster> cluster;   ///< numbered from 0 by falling size
  Column<float> confidence;  ///< the chance, under `model`, that the item is placed rightly
  std::uint64_t clusters = 0;
  std::uint64_t unresolved = 0;   ///< items that are alone because they could not be placed
  std::uint64_t hidden_size = 0;  ///< clusters up to about this size may hide among them
  std::uint64_t queries = 0;
  std::uint64_t rounds = 0;
  unsigned threads = 0;
  Model model;
  std::vector<Phase> phases;
  std::vector<std::string> warnings;
};

}  // namespace hearsay
