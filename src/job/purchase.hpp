// Sets a job up with a paid oracle: the folder's journal, and the oracle behind it.
#pragma once

#include <memory>

#include "job/job.hpp"

namespace hearsay {

/// Of all that the job's hints are made from.
std::uint64_t hints_hash(const Job& job);

class Purchase {
 public:
  /// Also gives the job the answers that the folder bought under other settings.
  Purchase(Job& job, const Host& host);

  [[nodiscard]] Oracle& oracle() const { return *oracle_; }
  /// Has these asked again.
  void withdraw(std::span<const AnsweredPair> answers);
  /// Makes sure of the answers, and adds the inherited ones to the outcome's count.
  void close(Outcome& outcome);
  /// The answers that this process bought.
  [[nodiscard]] std::uint64_t bought() const { return journal_.added(); }
  [[nodiscard]] std::size_t waiting_for() const { return oracle_->waiting_for(); }

 private:
  void begin(Job& job);

  Journal journal_;
  std::unique_ptr<PaidOracle> oracle_;
  std::uint64_t inherited_ = 0;
};

}  // namespace hearsay
