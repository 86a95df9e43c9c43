// The items' ids, which are text, and their dense numbers.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "records/table.hpp"
#include "support/random.hpp"

namespace hearsay {

class Ids {
 public:
  Ids() = default;
  /// The ids "0" to "n-1", which take no memory.
  static Ids numbered(std::uint64_t n);

  [[nodiscard]] std::uint64_t size() const { return numbered_ ? count_ : texts_.size(); }
  [[nodiscard]] bool is_numbered() const { return numbered_; }
  [[nodiscard]] std::string name(Item item) const;
  /// The same without a copy. Not for numbered ids.
  [[nodiscard]] std::string_view text(Item item) const { return texts_[item]; }
  void append_name(std::string& out, Item item) const;
  /// At least the length of all ids together.
  [[nodiscard]] std::size_t text_bytes() const;
  [[nodiscard]] std::optional<Item> find(std::string_view id) const;
  /// The id's number, which is the next one if it is new. Not for numbered ids.
  Item add(std::string_view id) { return add(id, code_of(id)); }

  // The same for many ids in a row, whose codes are worked out once.
  static constexpr Item unknown = UINT32_MAX;
  /// A small whole number is its own code. Any other id has its bytes, if they fit, or its hash.
  static std::uint64_t code_of(std::string_view id) {
    if (id.empty() || id.size() > small_digits || (id[0] == '0' && id.size() > 1))
      return code_of_text(id);
    std::uint64_t number = 0;
    for (const char c : id) {
      const auto digit = static_cast<unsigned char>(c - '0');
      if (digit > 9) return code_of_text(id);
      number = 10 * number + digit;
    }
    return number;
  }
  [[nodiscard]] Item find(std::string_view id, std::uint64_t code) const {
    if (numbered_) return find_number(id);
    if (code < small) return code < by_number_.size() ? by_number_[code] : unknown;
    return table_[locate(id, code)].item;
  }
  Item add(std::string_view id, std::uint64_t code);
  /// Starts fetching what add() or find() will look at.
  [[gnu::always_inline]] void prefetch(std::uint64_t code) const {
    if (code < by_number_.size()) __builtin_prefetch(&by_number_[code]);
    if (code >= small) __builtin_prefetch(&table_[home(code)]);
  }

  /// Differs between different lists of ids.
  [[nodiscard]] std::uint64_t fingerprint() const;

 private:
  struct Entry {
    std::uint64_t code = 0;
    Item item = unknown;
  };
  static std::uint64_t code_of_text(std::string_view id);
  void double_table();
  [[nodiscard]] Item find_number(std::string_view id) const;
  /// By the hash's top bits, so that a table which doubles keeps its order.
  [[nodiscard]] std::size_t home(std::uint64_t code) const { return mix(code) >> shift_; }
  [[nodiscard]] std::size_t locate(std::string_view id, std::uint64_t code) const {
    for (std::size_t at = home(code);; at = (at + 1) & (table_.size() - 1)) {
      const Entry& entry = table_[at];
      if (entry.code == code && (code < hashed || text(entry.item) == id)) return at;
      if (entry.code == 0) return at;
    }
  }

  /// Numbers below this index an array, which is an eighth the size of a hash table.
  static constexpr std::uint64_t small = 10'000'000, small_digits = 7;
  static constexpr std::uint64_t spelt = std::uint64_t{1} << 62, hashed = std::uint64_t{1} << 63;

  bool numbered_ = false;
  std::uint64_t count_ = 0;
  TextColumn texts_;
  std::vector<Entry> table_ = std::vector<Entry>(16);
  std::vector<Item> by_number_;
  std::size_t entries_ = 0;
  unsigned shift_ = 60;
};

/// A hash that is the same in every build, since journals store it.
std::uint64_t stable_hash(std::string_view text, std::uint64_t seed = 0);

}  // namespace hearsay
