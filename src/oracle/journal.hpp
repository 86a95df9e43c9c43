// The journal: every paid answer, on disk as soon as it arrives.
#pragma once

#include <mutex>
#include <optional>

#include "io/file.hpp"
#include "oracle/answer_map.hpp"
#include "oracle/journal_format.hpp"
#include "support/stopwatch.hpp"

namespace hearsay {

/// The journals in a run folder, one for each rank that has run there, in order of rank.
std::vector<Path> journal_files(const Path& folder);

/// The answers that stand after all withdrawals, each pair once, in the order of arrival.
std::vector<AnsweredPair> standing_answers(std::span<const Record> records);

class Journal {
 public:
  /// Reads every journal in the folder and writes nothing yet. Throws InputError if one is
  /// damaged, or belongs to other items or (unless `any_oracle`) another oracle.
  Journal(const Path& folder, JournalHeader header, std::size_t rank, bool any_oracle);
  Journal(const Journal&) = delete;
  Journal& operator=(const Journal&) = delete;

  /// Opens this rank's file, dropping a torn tail. `settings` is a hash of what chooses the pairs.
  void open(std::uint64_t settings);

  [[nodiscard]] std::optional<Answer> find(Item a, Item b) const { return answers_.find(a, b); }
  /// These three may be called from several threads.
  void record(std::span<const AnsweredPair> answers);
  /// Marks answers as not to be trusted, so that they are asked again. They stay in the file.
  void withdraw(std::span<const Pair> pairs);
  void sync();

  /// The answers that were bought under other settings. Under unchanged settings a run asks the
  /// same pairs again and finds them here; under new ones it must be told of them.
  [[nodiscard]] std::vector<AnsweredPair> inherited() const;
  [[nodiscard]] std::size_t held_at_start() const { return held_at_start_; }
  [[nodiscard]] std::size_t torn_bytes() const { return torn_bytes_; }
  [[nodiscard]] std::uint64_t added() const { return added_; }

 private:
  void append(std::span<const Record> records);

  Path path_;
  JournalHeader header_;
  std::vector<Record> loaded_;
  std::size_t inherited_ = 0, held_at_start_ = 0, torn_bytes_ = 0;
  std::optional<Item> last_settings_;
  AnswerMap answers_;
  std::optional<OutputFile> file_;
  std::uint64_t bytes_ = 0, records_ = 0, added_ = 0;
  Stopwatch since_sync_;
  std::mutex mutex_;
};

}  // namespace hearsay
