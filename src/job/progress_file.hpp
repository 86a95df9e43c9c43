// progress.json, which a script can read while a run lasts.
#pragma once

#include <mutex>

#include "hearsay/options.hpp"
#include "io/file.hpp"
#include "support/stopwatch.hpp"
#include "support/ticker.hpp"

namespace hearsay {

inline constexpr const char* progress_file = "progress.json";

/// Also passes each report on. Threads may call it at once.
class ProgressFile {
 public:
  /// Without a folder it only does that.
  ProgressFile(Path folder, std::function<void(const Progress&)> next);
  ProgressFile(const ProgressFile&) = delete;
  ProgressFile& operator=(const ProgressFile&) = delete;
  ~ProgressFile();

  void report(const Progress& progress);
  /// The solver reports only between rounds, and a slow oracle may take hours for one.
  void count_answers(std::size_t answers);
  void enter(std::string_view phase);

 private:
  [[nodiscard]] Progress current() const;
  void write();

  Path path_;
  std::function<void(const Progress&)> next_;
  std::mutex mutex_;
  Progress last_;
  std::string phase_ = "read";
  Stopwatch since_report_;
  std::optional<Ticker> writer_;
};

}  // namespace hearsay
