// The run folder, which knows the records, the oracle and the corrections that its answers belong
// to. When one of them has changed, the answers follow their records, or the job is refused.
#pragma once

#include "io/folder_lock.hpp"
#include "job/job.hpp"

namespace hearsay {

// These three only read, so that a job can be loaded before it holds its folder.

/// Whether the job takes up what its output folder holds, and does not move it aside.
bool continues_folder(const JobSpec& spec);
/// Where the folder's records are described. That differs while a change of them is under way.
Path records_folder(const Path& folder);
/// The finished run that the job extends: the one that it names, or its folder's own copy of it.
std::optional<Path> base_of(const JobSpec& spec, const Host& host);

/// Holds the folder for one job. Only the first rank makes one.
class RunFolder {
 public:
  /// Afterwards the folder's answers are those of this job's records and oracle. Throws InputError
  /// if they cannot be made so, or if the job would overwrite a file that is not hearsay's.
  RunFolder(const Job& job, const Host& host);

  /// Those behind the result that it holds; unlimited if that run came to its end.
  [[nodiscard]] std::uint64_t answers_of_result() const;
  /// Once the oracle has closed without a failure: notes which of its data it only reads.
  void note_data(bool was_asked) const;
  /// Notes that this job has come to its end.
  void finish() const;

 private:
  void start_fresh() const;
  void check_oracle(bool has_answers) const;
  void check_records() const;
  void follow_records() const;
  void complete_change() const;
  void keep_base() const;

  const Job& job_;
  const Host& host_;
  Path path_ = job_.spec.out;
  std::optional<FolderLock> lock_;
  Fingerprint oracle_;
  Hashes read_before_;  ///< the oracle's data that earlier runs found unchanged
};

}  // namespace hearsay
