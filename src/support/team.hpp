// The processes that share a run, and all that the solver needs from MPI.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <numeric>
#include <span>
#include <string_view>
#include <type_traits>
#include <vector>

namespace hearsay {

/// This base class is a team of one.
class Team {
 public:
  virtual ~Team() = default;
  static Team& solo() {
    static Team team;
    return team;
  }

  [[nodiscard]] virtual std::size_t rank() const { return 0; }
  [[nodiscard]] virtual std::size_t size() const { return 1; }

  [[nodiscard]] virtual std::size_t ranks_on_node() const { return 1; }
  /// Those on which any of them may run.
  [[nodiscard]] virtual std::size_t cores_on_node() const { return SIZE_MAX; }
  /// How the names of the variables begin by which the launcher tells a rank who it is.
  [[nodiscard]] virtual std::vector<std::string_view> launcher_variables() const { return {}; }

  /// Rank r has filled the values from bounds[r] to bounds[r + 1], and gets the others.
  template <class T>
  void complete(std::span<T> values, std::vector<std::size_t> bounds) {
    static_assert(std::is_trivially_copyable_v<T>);
    for (std::size_t& bound : bounds) bound *= sizeof(T);
    complete_bytes(std::as_writable_bytes(values), bounds);
  }
  // These put in the place of each value its sum over the ranks; its greatest; and the bits that
  // any rank has set in it.
  virtual void add_up(std::span<std::uint32_t> /*values*/) {}
  virtual void take_most(std::span<std::uint64_t> /*values*/) {}
  template <class T>
  void merge(std::span<T> values) {
    merge_bytes(std::as_writable_bytes(values));
  }

  /// Every rank's values, joined in rank order, on every rank.
  template <class T>
  std::vector<T> gather(std::vector<T> mine) {
    if (size() == 1) return mine;
    std::vector<std::size_t> bounds = gather_counts(mine.size());
    bounds.push_back(0);
    std::exclusive_scan(bounds.begin(), bounds.end(), bounds.begin(), std::size_t{0});
    std::vector<T> all(bounds.back());
    std::copy(mine.begin(), mine.end(), all.data() + bounds[rank()]);
    complete(std::span(all), std::move(bounds));
    return all;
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

  /// One from each rank.
  virtual std::vector<std::uint64_t> gather_counts(std::uint64_t mine) { return {mine}; }
  std::uint64_t sum(std::uint64_t mine) {
    const std::vector<std::uint64_t> all = gather_counts(mine);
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
  virtual void complete_bytes(std::span<std::byte> /*bytes*/,
                              std::span<const std::size_t> /*bounds*/) {}
  virtual void merge_bytes(std::span<std::byte> /*bytes*/) {}
};

}  // namespace hearsay
