#include "guided/supply.hpp"

namespace hearsay::guided {

Supply::Supply(const Board& board, std::vector<AnsweredPair> known, std::size_t given)
    : board_(board), known_(std::move(known)) {
  // A journal's answers are in the order of asking. A user's would have begun with the most alike.
  using Ranked = std::pair<float, AnsweredPair>;
  std::vector<Ranked> alike(given);
  parallel_each(given, [&](std::size_t i) {
    const NodeAnswer pair = order_.inner(known_[i]);
    alike[i] = {board.hints.similarity(pair.a, pair.b), known_[i]};
  });
  std::ranges::stable_sort(alike, std::greater(), &Ranked::first);
  std::ranges::transform(alike, known_.begin(), &Ranked::second);

  // Of a pair that is known twice, one answer stands.
  index_ = AnswerIndex(known_);
  AnswerIndex untaken = index_;
  std::erase_if(known_, [&](const AnsweredPair& pair) {
    return !untaken.take(pair) ||
           !board.hints.constraints().may_pair(order_.inner(pair.a), order_.inner(pair.b));
  });
}

void Supply::skip_heard() {
  while (next_ < known_.size() && is_heard(known_[next_])) ++next_;
}

std::vector<NodeAnswer> Supply::recall(std::size_t count) {
  std::vector<NodeAnswer> answers;
  for (; next_ < known_.size() && answers.size() < count; ++next_) {
    if (!is_heard(known_[next_])) answers.push_back(order_.inner(known_[next_]));
  }
  return answers;
}

std::vector<AnsweredPair> Supply::all() const {
  std::vector<AnsweredPair> answers;
  answers.reserve(board_.history().size() + backlog());
  for (const NodeAnswer& pair : board_.history()) answers.push_back(order_.outer(pair));
  std::ranges::copy_if(std::span(known_).subspan(next_), std::back_inserter(answers),
                       [&](const AnsweredPair& pair) { return !is_heard(pair); });
  return answers;
}

}  // namespace hearsay::guided
