// --extend: holds the items against those of a finished run, and carries over what still stands.
#pragma once

#include "core/run.hpp"
#include "io/file.hpp"
#include "io/items.hpp"

namespace hearsay {

class Extension {
 public:
  /// With `unedited`, the user vouches that each id still means the same. Throws InputError if the
  /// folder holds no finished run.
  Extension(const Path& folder, const ItemList& items, std::span<const AnsweredPair> certain,
            bool unedited);

  /// The number of each of a result's clusters. One that has most of an old cluster takes its
  /// number, and the others get numbers that no earlier run has used.
  std::vector<Cluster> numbers_for(const Outcome& outcome);
  /// The first of those, once the numbers are given.
  [[nodiscard]] std::uint64_t next_number() const { return next_number_; }

  Previous previous;
  std::uint64_t added = 0, edited = 0, deleted = 0;
  bool checked = false;  ///< whether edits could be seen
  std::vector<std::string> warnings;

 private:
  std::vector<Cluster> old_numbers_;  ///< by item; `alone` for a new one
  std::vector<bool> is_edited_;
  std::uint64_t next_number_ = 0;
};

}  // namespace hearsay
