// Which of several linked files a record is from. Its id then begins with the file's letter.
#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "hearsay/oracle.hpp"

namespace hearsay {

class Files {
 public:
  static constexpr std::size_t most = 26;         ///< a letter each
  static constexpr std::size_t prefix_bytes = 2;  ///< as in "a:"

  static std::string prefix(std::size_t file) { return {static_cast<char>('a' + file), ':'}; }
  /// By its prefix.
  static std::optional<std::size_t> of_id(std::string_view id) {
    if (id.size() < prefix_bytes || id[1] != ':' || id[0] < 'a' || id[0] > 'z') return std::nullopt;
    return id[0] - 'a';
  }

  /// The next file's items are those below `end`.
  void add(std::uint64_t end) { ends_.push_back(end); }
  [[nodiscard]] bool are_linked() const { return ends_.size() > 1; }
  [[nodiscard]] std::size_t count() const { return std::max<std::size_t>(1, ends_.size()); }
  [[nodiscard]] std::size_t of(Item item) const {
    return are_linked()
               ? static_cast<std::size_t>(std::ranges::upper_bound(ends_, item) - ends_.begin())
               : 0;
  }
  /// The same for the id of a record that may be gone.
  [[nodiscard]] std::size_t of(std::string_view id) const {
    return are_linked() ? of_id(id).value_or(0) : 0;
  }

 private:
  std::vector<std::uint64_t> ends_;
};

}  // namespace hearsay
