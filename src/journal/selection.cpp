#include "journal/selection.hpp"

namespace hearsay {

Selection::Selection(std::span<const JournalFile> files,
                     const std::function<bool(const Mark&)>& wanted) {
  for (const JournalFile& file : files) {
    for (const Record& record : file.records()) {
      if (!wanted(record.mark)) continue;
      const RecordHead& head = record.head;
      answers_ += head.kind == RecordHead::answers ? head.count : 0;
      withdrawn_ += head.kind == RecordHead::withdrawn ? head.count : 0;
      const bool counts =
          head.kind == RecordHead::sent || (head.kind == RecordHead::answers && !head.announced);
      bought_ += counts ? head.count : 0;
      bought_ -= head.kind == RecordHead::unsent ? head.count : 0;
      if (head.has_pairs()) records_.emplace_back(&file, &record);
    }
  }
}

void Selection::operator()(const std::function<void(std::span<const AnsweredPair>)>& take) const {
  Questions stored;
  std::vector<AnsweredPair> pairs;
  for (const auto& [file, record] : records_) {
    file->read(*record, stored);
    const bool stands = record->head.kind == RecordHead::answers;
    pairs.resize(stored.size());
    for (std::size_t i = 0; i < pairs.size(); ++i)
      pairs[i] = {stored.a[i], stored.b[i], stands ? stored.answers[i] : AnswerIndex::withdrawn};
    take(pairs);
  }
}

void Selection::for_each_standing(
    const std::function<void(std::span<const AnsweredPair>)>& take) const {
  if (withdrawn_ == 0) return (*this)(take);
  AnswerIndex index(*this);
  (*this)([&](std::span<const AnsweredPair> pairs) {
    std::vector<AnsweredPair> standing;
    for (const AnsweredPair& pair : pairs) {
      if (pair.answer != AnswerIndex::withdrawn && index.take(pair)) standing.push_back(pair);
    }
    take(standing);
  });
}

}  // namespace hearsay
