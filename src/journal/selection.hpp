// Some of the records of a folder's journals.
#pragma once

#include "journal/file.hpp"

namespace hearsay {

class Selection {
 public:
  Selection(std::span<const JournalFile> files, const std::function<bool(const Mark&)>& wanted);

  /// As an AnswerSource: the answers and withdrawals, in order.
  void operator()(const std::function<void(std::span<const AnsweredPair>)>& take) const;
  /// The answers that stand, in the order of arrival.
  void for_each_standing(const std::function<void(std::span<const AnsweredPair>)>& take) const;

  [[nodiscard]] const auto& records() const { return records_; }
  [[nodiscard]] std::uint64_t answers() const { return answers_; }
  [[nodiscard]] std::uint64_t withdrawn() const { return withdrawn_; }
  /// Every pair that was sent to the oracle, whatever came of it.
  [[nodiscard]] std::uint64_t bought() const { return bought_; }

 private:
  std::vector<std::pair<const JournalFile*, const Record*>> records_;
  std::uint64_t answers_ = 0, withdrawn_ = 0, bought_ = 0;
};

}  // namespace hearsay
