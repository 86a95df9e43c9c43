// Which records a folder's answers are about, and what a person has said about them.
#pragma once

#include "core/run.hpp"
#include "io/checked_file.hpp"
#include "io/items.hpp"

namespace hearsay {

/// The ids that a journal's item numbers stand for; absent for numbered items.
inline constexpr const char* journal_items_file = "journal-items.csv";
/// The certain answers, by item number.
inline constexpr const char* corrections_file = "journal-certain.csv";
inline constexpr FileKind records_file{
    "journal-records.bin", "HEARSAYR", 1,
    "restore it; or delete it, and make sure that the records are those of the last run"};

struct KeptRecords {
  Path folder;
  std::uint64_t count = 0, fingerprint = 0;  ///< of the ids
  std::vector<std::uint64_t> hashes = {};    ///< as in ItemList
  std::vector<AnsweredPair> corrections = {};

  /// Reads them. Throws InputError if the folder's list is not the right one.
  [[nodiscard]] Ids ids() const;
};

/// Nothing if the folder has neither answers nor corrections.
std::optional<KeptRecords> kept_records(const Path& folder);
std::vector<AnsweredPair> read_corrections(const Path& folder, std::uint64_t items);
Ids read_journal_items(const Path& folder);

void keep_records(const Path& folder, const ItemList& items);
void keep_corrections(const Path& folder, std::span<const AnsweredPair> corrections);

/// What has become of an earlier run's records.
struct Succession {
  std::vector<Item> item;  ///< by old number: the same record, unchanged; or `alone`
  std::uint64_t lost = 0;  ///< those that are edited or gone
  bool shifted = false;    ///< some have other ids, as row numbers do

  Succession() = default;
  /// Without old `hashes`, an id is taken to mean the same.
  Succession(const Ids& old, std::span<const std::uint64_t> hashes, const ItemList& items);
  /// Renumbers the pairs, and drops those of a record that is lost.
  void follow(std::vector<AnsweredPair>& pairs) const;
  /// Then the ids have probably come to mean something else, or every row has a cell that changes.
  [[nodiscard]] bool lost_most() const { return 2 * lost > item.size(); }
};

}  // namespace hearsay
