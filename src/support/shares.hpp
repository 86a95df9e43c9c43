// Deals the chunks of a loop out to the ranks, in consecutive runs. Each rank then fills its part
// of an array that all of them hold, and gets the other parts.
#pragma once

#include "support/parallel.hpp"
#include "support/team.hpp"

namespace hearsay {

class Shares {
 public:
  Shares(Team& team, std::size_t count, std::size_t chunk)
      : team_(team), count_(count), chunk_(chunk) {}

  [[nodiscard]] std::size_t first() const { return first_; }
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] bool owns(std::size_t index) const { return index - first_ < size_; }

  /// Calls body(begin, end) for this rank's chunks, in parallel.
  void for_each(const std::function<void(std::size_t, std::size_t)>& body) const {
    parallel_chunks(size_, chunk_, [&](std::size_t begin, std::size_t end) {
      body(first_ + begin, first_ + end);
    });
  }

  /// The values of index i begin at offset_of(i).
  template <class T, class Offset>
  void complete(std::span<T> values, Offset offset_of) const {
    std::vector<std::size_t> bounds;
    for (std::size_t rank = 0; rank <= team_.size(); ++rank)
      bounds.push_back(offset_of(begin_of(rank)));
    team_.complete(values, std::move(bounds));
  }
  /// Each index has as many values.
  template <class T>
  void complete(std::span<T> values) const {
    if (count_ > 0) complete(values, [&](std::size_t i) { return values.size() / count_ * i; });
  }

 private:
  [[nodiscard]] std::size_t begin_of(std::size_t rank) const {
    return std::min(count_, team_.share_begin(chunks_in(count_, chunk_), rank) * chunk_);
  }

  Team& team_;
  std::size_t count_, chunk_;
  std::size_t first_ = begin_of(team_.rank()), size_ = begin_of(team_.rank() + 1) - first_;
};

}  // namespace hearsay
