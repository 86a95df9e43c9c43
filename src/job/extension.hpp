// --extend: holds the items against those of a finished run, and carries over what still stands.
#pragma once

#include "job/kept_records.hpp"

namespace hearsay {

class Extension {
 public:
  /// With `unedited`, the user vouches that each id still means the same. Throws InputError if the
  /// folder holds no whole, finished run of these records.
  Extension(Path old_folder, const ItemList& items, bool unedited);

  /// Frees the old items that certain answers tear from their clusters. It must be called once.
  void obey(std::span<const AnsweredPair> certain, const Ids& ids,
            const std::function<void(const std::string&)>& notice);

  /// The number of each of a result's clusters. One that has most of an old cluster takes its
  /// number, and the others get numbers that no earlier run has used.
  std::vector<Cluster> numbers_for(const Outcome& outcome);
  /// The first of those, once the numbers are given.
  [[nodiscard]] std::uint64_t next_number() const { return next_number_; }

  Path folder;
  Previous previous;
  std::uint64_t added = 0, edited = 0, deleted = 0;
  bool checked = false;  ///< whether edits could be seen
  bool shifted = false, was_guided = false;

 private:
  std::vector<Cluster> old_numbers_;  ///< by item; `alone` for a new one
  std::vector<bool> is_edited_;
  std::uint64_t next_number_ = 0;
};

}  // namespace hearsay
