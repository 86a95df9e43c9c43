// The run folder: what may be written there, and what must be kept.
#pragma once

#include "job/job.hpp"

namespace hearsay {

/// Holds the folder for one job. Only the first rank makes one.
class RunFolder {
 public:
  /// Throws InputError if the job would overwrite an input, or a file that is not hearsay's.
  /// With `fresh`, moves the last run aside; nothing is deleted.
  RunFolder(const Job& job, const Host& host);

  /// Whether it holds the result of a run that came to its end.
  [[nodiscard]] bool has_finished_result() const;
  /// The journal notices other text only if the oracle is shown it.
  [[nodiscard]] std::optional<std::string> warning_of_edits(const Job& job) const;
  /// Notes that this job has come to its end.
  void finish() const;

 private:
  void start_fresh(const Job& job, const Host& host) const;

  Path path_;
  std::optional<FolderLock> lock_;
};

}  // namespace hearsay
