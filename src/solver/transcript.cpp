#include "solver/transcript.hpp"

namespace hearsay {
namespace {

std::vector<Answer> ask_round(const Run& run, std::span<const Pair> pairs) {
  std::vector<Answer> answers;
  while (answers.size() < pairs.size()) {
    const std::span<const Pair> rest = pairs.subspan(answers.size());
    Questions questions;
    // Of linked files, the oracle gets the earlier one's record first.
    for (const auto [a, b] : rest.first(std::min(Querier::batch_limit, rest.size())))
      run.context.constraints.files() > 1 && a > b ? questions.add(b, a) : questions.add(a, b);
    run.querier.ask(questions, answers.empty());
    answers.insert(answers.end(), questions.answers.begin(), questions.answers.end());
  }
  return answers;
}

}  // namespace

std::vector<Answer> Transcript::ask(const Run& run, std::span<const Pair> pairs) {
  std::vector<Answer> answers = ask_round(run, pairs);
  if (run.context.checkpoints == nullptr || pairs.empty()) return answers;
  pairs_.insert(pairs_.end(), pairs.begin(), pairs.end());
  answers_.insert(answers_.end(), answers.begin(), answers.end());
  rounds_.push_back({run.querier.phase(), run.querier.centring().shift(), pairs_.size()});
  return answers;
}

void Transcript::replay(const Run& run, const Work& checkpoint) const {
  Querier& querier = run.querier;
  const auto centre = [&](int shift) {
    if (!querier.centring().is_decided() || querier.centring().shift() != shift)
      querier.recentre(Centring(shift), {});
  };
  const auto is_as_before = [&](std::size_t begin, std::size_t end) {
    try {
      return std::ranges::equal(ask_round(run, std::span(pairs_).subspan(begin, end - begin)),
                                std::span(answers_).subspan(begin, end - begin));
    } catch (const Interrupted& interruption) {
      if (interruption.status == Status::stopped) throw;
      return false;  // the journal has lost some, and the budget cannot buy them again
    }
  };
  for (std::size_t begin = 0; const auto& [phase, shift, end] : rounds_) {
    querier.enter(phase);
    centre(shift);
    if (!is_as_before(begin, end)) {
      checkpoint.drop();
      throw StaleCheckpoint{};
    }
    begin = end;
  }
  centre(last_shift_);
}

void Transcript::keep(Archive& archive, const Run& run) {
  last_shift_ = run.querier.centring().shift();
  archive(rounds_, pairs_, answers_, last_shift_);
}

}  // namespace hearsay
