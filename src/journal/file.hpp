// One stored journal of any version: checked once, and then read record by record.
#pragma once

#include "io/file.hpp"
#include "journal/format.hpp"

namespace hearsay {

/// Where a record is. In version 1 it is a run of records of one kind.
struct Record {
  RecordHead head;
  std::uint64_t offset = 0;  ///< of the body
  Mark mark;
  Pair first;
};

class JournalFile {
 public:
  /// Throws InputError for a newer format, and for any damage but a torn tail. With `salvage`,
  /// what is damaged is skipped instead.
  explicit JournalFile(const Path& path, bool salvage = false);

  [[nodiscard]] const Path& path() const { return file_.path(); }
  [[nodiscard]] const JournalHeader& header() const { return header_; }
  [[nodiscard]] bool header_is_sound() const { return header_is_sound_; }
  /// All but the marks.
  [[nodiscard]] const std::vector<Record>& records() const { return records_; }
  [[nodiscard]] bool has_answers() const;
  /// What follows these is a torn tail.
  [[nodiscard]] std::uint64_t sound_bytes() const { return sound_bytes_; }
  [[nodiscard]] std::uint64_t torn_bytes() const { return file_.size() - sound_bytes_; }

  /// The pairs of a record, with their answers if it has any. Safe from several threads.
  void read(const Record& record, Questions& out) const;

 private:
  void scan();
  void scan_v1();
  /// Whether anything but zeros lies from this offset on.
  [[nodiscard]] bool written_from(std::uint64_t offset) const;
  [[noreturn]] void damaged(std::uint64_t at) const;

  StoredFile file_;
  bool salvage_, header_is_sound_ = false;
  JournalHeader header_;
  std::vector<Record> records_;
  std::uint64_t sound_bytes_ = 0;
};

/// The names `journal.bin` and `journal.N.bin`.
Path journal_path(const Path& folder, std::size_t number);

/// The journals in a run folder, in order of number.
std::vector<Path> journal_files(const Path& folder);

}  // namespace hearsay
