// A job's second stage: an expert answers, and what the first oracle said is one more hint.
#pragma once

#include "job/stage.hpp"

namespace hearsay {

class Expert {
 public:
  /// Before the first oracle is asked, so that a refusal costs nothing.
  Expert(const Job& first, const Host& host);

  /// Returns the result in the place of the first stage's, whose answers and costs it keeps.
  Outcome improve(Outcome first, Facts& facts);
  void finish() const { stage_->finish(); }

 private:
  /// Those that a measure of the folder bought from the same expert, about the same records.
  [[nodiscard]] std::vector<AnsweredPair> measured() const;

  const Job& first_;
  const Host& host_;
  std::unique_ptr<Job> job_;
  std::unique_ptr<Stage> stage_;
};

}  // namespace hearsay
