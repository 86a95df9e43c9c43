// The items' ids, which are text, and their dense numbers.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "hearsay/oracle.hpp"

namespace hearsay {

class Ids {
 public:
  Ids() = default;
  /// The ids "0" to "n-1", which take no memory.
  static Ids numbered(std::uint64_t n);

  [[nodiscard]] std::uint64_t size() const { return numbered_ ? count_ : ends_.size(); }
  [[nodiscard]] bool is_numbered() const { return numbered_; }
  [[nodiscard]] std::string name(Item item) const;
  void append_name(std::string& out, Item item) const;
  /// At least the length of all ids together.
  [[nodiscard]] std::size_t text_bytes() const;
  [[nodiscard]] std::optional<Item> find(std::string_view id) const;
  /// The id's number, which is the next one if it is new. Not for numbered ids.
  Item add(std::string_view id);
  /// Starts fetching what add() or find() will look at.
  void prefetch(std::string_view id) const;
  /// Differs between different lists of ids.
  [[nodiscard]] std::uint64_t fingerprint() const;

 private:
  struct Entry {
    std::uint64_t key = 0;  ///< an id of up to 7 bytes itself, or else its hash; never 0
    Item item = 0;
  };
  [[nodiscard]] std::string_view text(Item item) const;
  [[nodiscard]] std::size_t locate(std::string_view id, std::uint64_t key) const;

  bool numbered_ = false;
  std::uint64_t count_ = 0;
  std::string text_;
  std::vector<std::size_t> ends_;
  std::vector<Entry> table_ = std::vector<Entry>(16);
};

/// A hash that is the same in every build, since journals store it.
std::uint64_t stable_hash(std::string_view text, std::uint64_t seed = 0);

}  // namespace hearsay
