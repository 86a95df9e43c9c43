// Which records can never be one: two of a file that is free of duplicates, or two that differ in a
// column of --within.
#pragma once

#include <span>
#include <vector>

#include "records/files.hpp"

namespace hearsay {

/// A bit for each file.
using FileMask = std::uint32_t;

class Constraints {
 public:
  /// For an empty cell, which agrees with all.
  static constexpr std::uint32_t any_value = 0;

  Constraints() = default;
  /// `values` are by item, and then by column of --within: equal cells have equal numbers.
  Constraints(std::size_t size, const Files& files, FileMask clean,
              std::vector<std::uint32_t> values = {});
  /// For these items, by their places in the list.
  [[nodiscard]] Constraints take(std::span<const Item> items) const;

  [[nodiscard]] bool any() const { return clean_ != 0 || columns_ > 0; }
  [[nodiscard]] std::size_t files() const { return file_count_; }
  [[nodiscard]] std::size_t file_of(Item item) const { return files_.empty() ? 0 : files_[item]; }
  /// Its file's bit, if that is free of duplicates.
  [[nodiscard]] FileMask mask(Item item) const { return clean_ & 1U << file_of(item); }
  [[nodiscard]] std::size_t columns() const { return columns_; }
  [[nodiscard]] std::span<const std::uint32_t> values(Item item) const {
    return std::span(values_).subspan(item * columns_, columns_);
  }
  static bool agree(std::span<const std::uint32_t> x, std::span<const std::uint32_t> y) {
    return std::ranges::equal(x, y, [](std::uint32_t p, std::uint32_t q) {
      return p == q || std::min(p, q) == any_value;
    });
  }
  [[nodiscard]] bool may_pair(Item a, Item b) const {
    return !any() || ((mask(a) & mask(b)) == 0 && agree(values(a), values(b)));
  }

  /// Two of these items that can never be one.
  [[nodiscard]] std::optional<Pair> clash_among(std::span<const Item> items) const;

  /// A search keeps the files apart, as *pools*, if an item need not look in all of them.
  [[nodiscard]] std::size_t pools() const { return clean_ != 0 ? file_count_ : 1; }
  [[nodiscard]] std::size_t pool_of(Item item) const { return clean_ != 0 ? file_of(item) : 0; }
  [[nodiscard]] bool looks_in(Item item, std::size_t pool) const {
    return (mask(item) >> pool & 1) == 0;
  }

  [[nodiscard]] std::uint64_t digest() const;

 private:
  std::vector<std::uint8_t> files_;
  std::vector<std::uint32_t> values_;
  std::size_t file_count_ = 1, columns_ = 0;
  FileMask clean_ = 0;
};

}  // namespace hearsay
