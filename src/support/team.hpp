// The processes that share a run. Two operations are all that the solver needs from MPI.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <numeric>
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

  [[nodiscard]] virtual std::size_t ranks_on_node() const { return 1; }

  /// Every rank's values, joined in rank order, on every rank.
  template <class T>
  std::vector<T> gather(std::vector<T> mine) {
    if (size() == 1) return mine;
    return values_of<T>(gather_bytes(std::as_bytes(std::span(mine))));
  }

  /// Sends outgoing[r] to rank r and empties it; returns what came, in rank order.
  template <class T>
  std::vector<T> exchange(std::vector<std::vector<T>>& outgoing) {
    std::vector<std::span<const std::byte>> parts;
    parts.reserve(outgoing.size());
    for (const std::vector<T>& part : outgoing) parts.push_back(std::as_bytes(std::span(part)));
    const std::vector<std::byte> bytes = exchange_bytes(parts);
    for (std::vector<T>& part : outgoing) part.clear();
    return values_of<T>(bytes);
  }

  /// One value from each rank.
  template <class T>
  std::vector<T> gather_one(const T& mine) {
    return gather(std::vector<T>{mine});
  }
  std::uint64_t sum(std::uint64_t mine) {
    const std::vector<std::uint64_t> all = gather_one(mine);
    return std::reduce(all.begin(), all.end());
  }
  bool any(bool mine) { return sum(mine ? 1 : 0) > 0; }
  /// Returns when all ranks have come here.
  void wait() { sum(0); }

  /// Where the share of rank `r` begins, when `count` things are dealt out in consecutive runs.
  [[nodiscard]] std::size_t share_begin(std::size_t count, std::size_t r) const {
    return count * r / size();
  }

 private:
  template <class T>
  static std::vector<T> values_of(const std::vector<std::byte>& bytes) {
    static_assert(std::is_trivially_copyable_v<T>);
    std::vector<T> all(bytes.size() / sizeof(T));
    if (!all.empty()) std::memcpy(static_cast<void*>(all.data()), bytes.data(), bytes.size());
    return all;
  }

  virtual std::vector<std::byte> exchange_bytes(std::span<const std::span<const std::byte>> parts) {
    return {parts[0].begin(), parts[0].end()};
  }
  virtual std::vector<std::byte> gather_bytes(std::span<const std::byte> mine) {
    return {mine.begin(), mine.end()};
  }
};

}  // namespace hearsay
