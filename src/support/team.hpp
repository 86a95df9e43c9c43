// The processes that share a run. One operation is all that the solver needs from MPI.
#pragma once

#include <cstddef>
#include <cstring>
#include <span>
#include <type_traits>
#include <vector>

namespace hearsay {

/// This base class is a team of one.
class Team {
 public:
  virtual ~Team() = default;
  [[nodiscard]] virtual std::size_t rank() const { return 0; }
  [[nodiscard]] virtual std::size_t size() const { return 1; }

  /// Every rank's values, joined in rank order, on every rank.
  template <class T>
  std::vector<T> gather(std::vector<T> mine) {
    static_assert(std::is_trivially_copyable_v<T>);
    if (size() == 1) return mine;
    const std::vector<std::byte> bytes = gather_bytes(std::as_bytes(std::span(mine)));
    std::vector<T> all(bytes.size() / sizeof(T));
    if (!all.empty()) std::memcpy(static_cast<void*>(all.data()), bytes.data(), bytes.size());
    return all;
  }

  /// One value from each rank.
  template <class T>
  std::vector<T> gather_one(const T& mine) {
    return gather(std::vector<T>{mine});
  }

  /// Where the share of rank `r` begins, when `count` things are dealt out in consecutive runs.
  [[nodiscard]] std::size_t share_begin(std::size_t count, std::size_t r) const {
    return count * r / size();
  }

 private:
  virtual std::vector<std::byte> gather_bytes(std::span<const std::byte> mine) {
    return {mine.begin(), mine.end()};
  }
};

}  // namespace hearsay
