// The answers that stand in some records after all withdrawals, by pair, at five bytes each.
#pragma once

#include <optional>

#include "core/run.hpp"
#include "oracle/journal_file.hpp"

namespace hearsay {

/// Some of the records of a folder's journals.
class Selection {
 public:
  Selection(std::span<const JournalFile> files, const std::function<bool(const Mark&)>& wanted);

  /// Calls visit(kind, pairs) for each record of answers or withdrawals, in order.
  void for_each(const std::function<void(RecordHead::Kind, const Questions&)>& visit) const;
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

class AnswerIndex {
 public:
  explicit AnswerIndex(const Selection& selection);
  [[nodiscard]] std::optional<Answer> find(Item a, Item b) const;
  /// The same, but only the first time for each pair, and only if the answer is this one.
  bool take(const AnsweredPair& pair);

 private:
  [[nodiscard]] std::optional<std::size_t> locate(Item a, Item b) const;
  void cancel_withdrawn();

  std::vector<std::size_t> begin_{0};  ///< by the larger item
  Column<Item> others_;
  Column<Answer> answers_;
};

}  // namespace hearsay
