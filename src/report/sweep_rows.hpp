// The rows of a sweep's CSV files.
#pragma once

#include <span>
#include <vector>

#include "io/file.hpp"

namespace hearsay {

struct SweepRow {
  std::string algorithm;
  double n = 0, k = 0, error = 0, zipf = 0, expected_errors = 0, seed = 0;
  double budget = 0, most_rounds = 0;  ///< 0 for no cap
  std::string status = {};  ///< "complete", or "refused" if the algorithm cannot run there
  double queries = 0, sampling = 0, growth = 0, rounds = 0, misplaced = 0, ari = 0, seconds = 0;

  /// Names the run.
  [[nodiscard]] std::string key() const;
};

std::vector<SweepRow> read_sweep_file(const Path& path);
/// The rows of all shards.
std::vector<SweepRow> read_sweep_folder(const Path& folder);
void write_sweep_file(const Path& path, std::span<const SweepRow> rows);

}  // namespace hearsay
