// The journal: every paid answer, on disk as soon as it arrives.
//
// Under unchanged settings a run asks the same batches again, and each record is a stretch of one.
// So a record is found by its first pair and replayed whole, and no answer needs a look-up of its
// own. Where the batches may differ, an index stands in.
#pragma once

#include <atomic>
#include <mutex>
#include <unordered_map>

#include "journal/selection.hpp"
#include "support/ticker.hpp"

namespace hearsay {

class Journal {
 public:
  /// One that keeps nothing.
  Journal() = default;
  /// Reads every journal in the folder and writes nothing yet. Throws InputError if one is
  /// damaged, or is about other items than the header's.
  Journal(Path folder, JournalHeader header, std::size_t rank);
  Journal(const Journal&) = delete;
  Journal& operator=(const Journal&) = delete;

  /// All that the folder holds.
  [[nodiscard]] Selection all() const;
  /// Before begin(): adds answers to questions that the last settings chose.
  void add_late(const Batch& batch);
  /// Before begin(): puts these answers in the place of those that their pairs have.
  void correct(Questions& pairs);
  [[nodiscard]] std::uint64_t torn_bytes() const { return torn_bytes_; }

  /// Starts or continues the epoch of these settings, and returns what earlier ones bought. The
  /// caller must not ask those pairs, unless it says that it `asks_again`.
  Selection begin(std::uint64_t settings, std::uint64_t batching, bool asks_again);

  // These may be called from several threads.

  /// Fills in the answers that are held, and has `fetch` fill in and record the others.
  void answer(const Batch& batch, const std::function<void(const Batch&)>& fetch);
  /// Counts pairs as bought before they are sent, in case their answers never arrive.
  void announce(std::size_t count) { note_count(RecordHead::sent, count); }
  /// Takes that back for pairs which never reached the oracle.
  void refund(std::size_t count) { note_count(RecordHead::unsent, count); }
  /// Returns where the record is, for pairs_at().
  std::uint64_t record(const Batch& batch, bool announced);
  /// Adds the pairs of a record that this process wrote.
  void pairs_at(std::uint64_t offset, Questions& pairs) const;
  /// Marks answers as not to be trusted, so that they are asked again. They stay in the file.
  void withdraw(const Questions& pairs);
  [[nodiscard]] std::uint64_t added() const { return added_; }

  /// Syncs the file if a record has waited this long for it. A thread of its own sees to that too.
  void sync_after(double seconds);
  /// Returns once all is on disk.
  void close();

 private:
  void load();
  void open();
  void note_count(RecordHead::Kind kind, std::size_t count);
  std::uint64_t append(std::string_view record);
  /// How many of the batch's first pairs a record answers.
  std::size_t replay(const Batch& batch);

  Path folder_, path_;  ///< empty if nothing is kept
  JournalHeader header_;
  std::size_t rank_ = 0;
  std::vector<JournalFile> files_;
  Mark mark_;
  std::optional<Mark> written_mark_;
  std::optional<AnswerIndex> index_;
  std::unordered_map<std::uint64_t, std::pair<const JournalFile*, const Record*>> by_first_pair_;
  std::atomic<std::size_t> to_replay_ = 0;

  std::mutex mutex_;
  std::optional<OutputFile> file_;
  std::uint64_t bytes_ = 0, torn_bytes_ = 0;
  std::atomic<std::uint64_t> added_ = 0;
  std::optional<Stopwatch> unsynced_;
  std::exception_ptr failure_;  ///< after which nothing more may be written
  std::optional<Ticker> syncer_;
};

}  // namespace hearsay
