// summary.json.
#pragma once

#include "io/file.hpp"
#include "job/job.hpp"
#include "job/scoring.hpp"

namespace hearsay {

/// What the program knows about a run, beyond its outcome.
struct Facts {
  double seconds = 0;
  std::size_t waiting_for = 0;
  bool kept_result = false;  ///< it was stopped, so a result from more answers stays in the folder
  bool got_further = false;  ///< the next run has less to do than this one had
  std::optional<std::uint64_t> bought, disagreements;
  struct Consulted {
    std::uint64_t queries = 0, bought = 0;
  };
  std::optional<Consulted> expert;
  std::optional<double> disagreeing_weight;
  std::optional<Scoring> score;
  std::uint64_t peak_memory = 0;
  std::string review;  ///< the file's name, if one was written
  std::size_t review_rows = 0;
  std::vector<Item> merged;  ///< as write_rows() returns them
};

std::string status_name(const Outcome& outcome, const Facts& facts);
std::string_view method_name(const Job& job, const Outcome& outcome);

void write_summary(const Path& folder, const Job& job, const Outcome& outcome, const Facts& facts);

std::string score_json(const Scoring& judged);

struct FinishedRun {
  Model model;
  std::uint64_t placed_clusters = 0;  ///< those from here on are items that could not be placed
  std::uint64_t items = 0;
  bool guided = false, cut_short = false;
};

/// Throws InputError if the folder holds none.
FinishedRun finished_run(const Path& folder);

}  // namespace hearsay
