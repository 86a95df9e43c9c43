// Takes values to bytes and back, for checkpoints. A class lists its state once, in a member
// `keep(Archive&)` that serves both ways. The bytes hold only for this version of the program.
#pragma once

#include <cstddef>
#include <map>
#include <span>
#include <type_traits>
#include <vector>

namespace hearsay {

class Archive {
 public:
  virtual ~Archive() = default;
  [[nodiscard]] virtual bool is_reading() const = 0;

  template <class... Values>
  void operator()(Values&&... values) {
    (take(values), ...);
  }

 private:
  virtual void transfer(std::span<std::byte> bytes) = 0;

  /// Its length is known to the reader.
  template <class T>
  void take(std::span<T> values) {
    if constexpr (std::is_trivially_copyable_v<T>) {
      transfer(std::as_writable_bytes(values));
    } else {
      for (T& value : values) take(value);
    }
  }
  template <class T>
  void take(T& value) {
    if constexpr (requires { value.keep(*this); }) {
      value.keep(*this);
    } else if constexpr (std::is_trivially_copyable_v<T>) {
      take(std::span(&value, 1));
    } else if constexpr (requires { value.second; }) {
      (*this)(value.first, value.second);
    } else {
      std::size_t size = value.size();
      take(size);
      value.resize(size);
      take(std::span(value));
    }
  }
  template <class Key, class Value>
  void take(std::map<Key, Value>& map) {
    std::vector<std::pair<Key, Value>> entries(map.begin(), map.end());
    take(entries);
    map = {entries.begin(), entries.end()};
  }
};

}  // namespace hearsay
