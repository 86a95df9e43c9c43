#include "oracle/answer_index.hpp"

#include "support/numbers.hpp"

namespace hearsay {
namespace {

constexpr auto gone = static_cast<Answer>(0xff);

}  // namespace

Selection::Selection(std::span<const JournalFile> files,
                     const std::function<bool(const Mark&)>& wanted) {
  for (const JournalFile& file : files) {
    for (const Record& record : file.records()) {
      if (!wanted(record.mark)) continue;
      const RecordHead& head = record.head;
      answers_ += head.kind == RecordHead::answers ? head.count : 0;
      withdrawn_ += head.kind == RecordHead::withdrawn ? head.count : 0;
      bought_ += head.kind != RecordHead::withdrawn && !head.announced ? head.count : 0;
      if (head.kind != RecordHead::sent) records_.emplace_back(&file, &record);
    }
  }
}

void Selection::for_each(
    const std::function<void(RecordHead::Kind, const Questions&)>& visit) const {
  Questions pairs;
  for (const auto& [file, record] : records_) {
    file->read(*record, pairs);
    visit(record->head.kind, pairs);
  }
}

void Selection::for_each_standing(
    const std::function<void(std::span<const AnsweredPair>)>& take) const {
  std::optional<AnswerIndex> index;
  if (withdrawn_ > 0) index.emplace(*this);
  std::vector<AnsweredPair> standing;
  for_each([&](RecordHead::Kind kind, const Questions& pairs) {
    standing.clear();
    for (std::size_t i = 0; kind == RecordHead::answers && i < pairs.size(); ++i) {
      const AnsweredPair pair{pairs.a[i], pairs.b[i], pairs.answers[i]};
      if (!index || index->take(pair)) standing.push_back(pair);
    }
    take(standing);
  });
}

AnswerIndex::AnswerIndex(const Selection& selection) {
  // Counts go two places on. Summed, entry row + 1 then runs from the row's beginning to its end.
  selection.for_each([&](RecordHead::Kind, const Questions& pairs) {
    for (std::size_t i = 0; i < pairs.size(); ++i) {
      const std::size_t at = std::max(pairs.a[i], pairs.b[i]) + std::size_t{2};
      if (at >= begin_.size()) begin_.resize(at + 1);
      ++begin_[at];
    }
  });
  std::partial_sum(begin_.begin(), begin_.end(), begin_.begin());
  others_.resize(begin_.back());
  answers_.resize(begin_.back());
  selection.for_each([&](RecordHead::Kind kind, const Questions& pairs) {
    for (std::size_t i = 0; i < pairs.size(); ++i) {
      const std::size_t at = begin_[std::max(pairs.a[i], pairs.b[i]) + std::size_t{1}]++;
      others_[at] = std::min(pairs.a[i], pairs.b[i]);
      answers_[at] = kind == RecordHead::answers ? pairs.answers[i] : gone;
    }
  });
  cancel_withdrawn();
}

// Sorts each row. A withdrawal cancels the answer just before it, and the first that is left
// stands.
void AnswerIndex::cancel_withdrawn() {
  std::vector<std::pair<Item, Answer>> row;
  std::size_t kept = 0;
  for (std::size_t r = 0; r + 1 < begin_.size(); ++r) {
    row.clear();
    for (std::size_t at = begin_[r]; at < begin_[r + 1]; ++at)
      row.emplace_back(others_[at], answers_[at]);
    std::ranges::stable_sort(row, {}, &std::pair<Item, Answer>::first);
    begin_[r] = kept;
    for (const auto& [other, answer] : row) {
      if (answer != gone) {
        others_[kept] = other;
        answers_[kept++] = answer;
      } else if (kept > begin_[r] && others_[kept - 1] == other) {
        --kept;
      }
    }
  }
  begin_.back() = kept;
}

std::optional<std::size_t> AnswerIndex::locate(Item a, Item b) const {
  const auto [low, high] = std::minmax(a, b);
  if (high + std::size_t{1} >= begin_.size()) return std::nullopt;
  const Item* end = others_.data() + begin_[high + 1];
  const Item* found = std::lower_bound(others_.data() + begin_[high], end, low);
  if (found == end || *found != low) return std::nullopt;
  return static_cast<std::size_t>(found - others_.data());
}

std::optional<Answer> AnswerIndex::find(Item a, Item b) const {
  const std::optional<std::size_t> at = locate(a, b);
  return at ? std::optional(answers_[*at]) : std::nullopt;
}

bool AnswerIndex::take(const AnsweredPair& pair) {
  const std::optional<std::size_t> at = locate(pair.a, pair.b);
  if (!at || answers_[*at] != pair.answer) return false;
  answers_[*at] = gone;
  return true;
}

}  // namespace hearsay
