// A growing list for each of many keys. From the heap, millions of short lists would lie scattered
// over small pages, and take several times their size.
#pragma once

#include <memory_resource>

#include "hearsay/result.hpp"
#include "support/archive.hpp"
#include "support/parallel.hpp"

namespace hearsay {

template <class T>
class ShortLists {
 public:
  /// Each list is empty, and has its first `room` places beside those of its neighbours.
  ShortLists(std::size_t keys, std::uint32_t room) : heads_(keys), first_(keys * room * sizeof(T)) {
    parallel_each(keys, [&](std::size_t key) {
      heads_[key] = {reinterpret_cast<T*>(first_.data()) + key * room, 0, room};
    });
  }

  std::span<const T> operator[](std::size_t key) const {
    return {heads_[key].data, heads_[key].size};
  }
  std::span<T> operator[](std::size_t key) { return {heads_[key].data, heads_[key].size}; }
  /// Where that span is kept, for fetching it ahead.
  [[nodiscard]] const void* head(std::size_t key) const { return &heads_[key]; }

  /// Threads may call it for different keys, within their first room.
  void push_back(std::size_t key, T value) {
    constexpr std::uint32_t least_room = 4;
    Head& head = heads_[key];
    if (head.size == head.room) {
      head.room = std::max(least_room, 2 * head.room);
      T* old = std::exchange(head.data,
                             static_cast<T*>(more_.allocate(head.room * sizeof(T), alignof(T))));
      std::copy_n(old, head.size, head.data);
    }
    head.data[head.size++] = value;
  }
  void pop_back(std::size_t key) { --heads_[key].size; }

  void keep(Archive& archive) {
    std::vector<std::uint32_t> sizes;
    std::vector<T> all;
    for (std::size_t key = 0; key < heads_.size() && !archive.is_reading(); ++key) {
      sizes.push_back(heads_[key].size);
      all.insert(all.end(), heads_[key].data, heads_[key].data + heads_[key].size);
    }
    archive(sizes, all);
    for (std::size_t key = 0, next = 0; key < heads_.size() && archive.is_reading(); ++key) {
      for (heads_[key].size = 0; heads_[key].size < sizes[key];) push_back(key, all[next++]);
    }
  }

 private:
  struct Head {
    T* data;
    std::uint32_t size, room;
  };

  Column<Head> heads_;
  Column<std::byte> first_;
  std::pmr::monotonic_buffer_resource more_;
};

}  // namespace hearsay
