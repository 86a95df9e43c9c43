// summary.json.
#pragma once

#include "hearsay/score.hpp"
#include "io/file.hpp"
#include "job/job.hpp"

namespace hearsay {

/// What the program knows about a run, beyond its outcome.
struct Facts {
  double seconds = 0;
  std::size_t waiting_for = 0;
  std::optional<std::uint64_t> bought, disagreements;
  std::optional<Score> score;
  std::uint64_t peak_memory = 0;
};

std::string status_name(const Outcome& outcome, const Facts& facts);

void write_summary(const Path& folder, const Job& job, const Outcome& outcome, const Facts& facts);

std::string score_json(const Score& score);

/// The rates of a finished run. Throws InputError if the folder holds none.
Model finished_model(const Path& folder);

}  // namespace hearsay
