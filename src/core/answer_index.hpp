// Answers by pair, at five bytes each: those of a table, a journal, or an earlier step of the run.
#pragma once

#include <functional>
#include <optional>

#include "hearsay/result.hpp"

namespace hearsay {

/// Pairs, and the places for their answers.
struct Batch {
  std::span<const Item> a, b;
  std::span<Answer> answers;

  [[nodiscard]] std::size_t size() const { return a.size(); }
  [[nodiscard]] Batch part(std::size_t begin, std::size_t count) const {
    return {a.subspan(begin, count), b.subspan(begin, count), answers.subspan(begin, count)};
  }
};

/// Hands a list of answers to its argument, a part at a time. It may be called more than once.
using AnswerSource = std::function<void(const std::function<void(std::span<const AnsweredPair>)>&)>;

/// As an oracle, it has no answer for the pairs that it lacks.
class AnswerIndex final : public Oracle {
 public:
  /// In a source, this cancels the pair's last answer. Of those that are left, the first stands.
  static constexpr auto withdrawn = static_cast<Answer>(UINT8_MAX);

  explicit AnswerIndex(const AnswerSource& source);
  explicit AnswerIndex(std::span<const AnsweredPair> answers)
      : AnswerIndex([&](const auto& take) { take(answers); }) {}

  [[nodiscard]] std::optional<Answer> find(Item a, Item b) const;
  /// Whether this is the pair's answer. If so, it is withdrawn.
  bool take(const AnsweredPair& pair);
  /// Fills in the answers that it holds, and returns their number. `fetch` fills in the others.
  std::size_t answer(const Batch& batch, const std::function<void(const Batch&)>& fetch) const;

  void ask(std::span<const Item> a, std::span<const Item> b, std::span<Answer> answers) override;
  [[nodiscard]] bool thread_safe() const override { return true; }

 private:
  [[nodiscard]] std::optional<std::size_t> locate(Item a, Item b) const;
  void cancel_withdrawn();

  std::vector<std::size_t> begin_{0};  ///< by the smaller item
  Column<Item> others_;
  Column<Answer> answers_;
};

}  // namespace hearsay
