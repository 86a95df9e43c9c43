// One oracle's part in a job: its folder, its journal, and the run that asks it.
#pragma once

#include "core/answer_index.hpp"
#include "job/folder.hpp"
#include "job/purchase.hpp"
#include "job/summary.hpp"

namespace hearsay {

/// All ranks use it alike.
class Stage {
 public:
  /// Claims the job's folder, and asks nothing yet.
  Stage(Job& job, const Host& host);

  /// Calls `work` with the oracle, and again whenever a person has second thoughts.
  void ask(const std::function<void(Oracle&)>& work);
  /// Makes sure of the answers. Throws OracleError if they must not be trusted.
  void close(Outcome& outcome, Facts& facts);
  Outcome solve(Facts& facts);
  /// Once the results are written.
  void finish() const;

  /// As RunFolder gives them.
  [[nodiscard]] std::uint64_t answers_of_result() const { return answers_of_result_; }
  [[nodiscard]] const PlantedOracle* planted() const { return planted_ ? &*planted_ : nullptr; }

 private:
  Oracle& open();

  Job& job_;
  const Host& host_;
  std::optional<RunFolder> claimed_;  ///< by the first rank
  std::uint64_t answers_of_result_ = 0;
  std::optional<Purchase> purchase_;
  std::optional<PlantedOracle> planted_;
  std::optional<AnswerIndex> table_;
};

}  // namespace hearsay
