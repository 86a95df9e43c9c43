#include "guided/supply.hpp"

namespace hearsay::guided {

Supply::Supply(const Run& run, const Board& board) : run_(run), board_(board) {
  run.known()([&](std::span<const AnsweredPair> part) {
    for (const AnsweredPair& pair : part) known_.push_back(board.hints.order().inner(pair));
  });
  known_.erase(known_.begin(), known_.begin() + std::ssize(run.options.certain));
  // A journal's answers are in the order of asking. A user's would have come from the most alike
  // on.
  const std::span given = std::span(known_).first(run.options.known.size());
  std::vector<std::pair<float, AnsweredPair>> alike(given.size());
  parallel_each(given.size(), [&](std::size_t i) {
    alike[i] = {board.hints.similarity(given[i].a, given[i].b), given[i]};
  });
  std::ranges::stable_sort(alike, std::greater(), &std::pair<float, AnsweredPair>::first);
  std::ranges::transform(alike, given.begin(), &std::pair<float, AnsweredPair>::second);

  // Of a pair that is known twice, one answer stands.
  index_ = AnswerIndex(known_);
  AnswerIndex untaken = index_;
  std::erase_if(known_, [&](const AnsweredPair& pair) {
    return !untaken.take(pair) || !board.hints.sources().may_pair(pair.a, pair.b);
  });
}

bool Supply::knows(std::span<const Pair> pairs) const {
  return std::ranges::all_of(pairs,
                             [&](Pair pair) { return index_.find(pair.a, pair.b).has_value(); });
}

void Supply::skip_heard() {
  while (next_ < known_.size() && board_.find(known_[next_].a, known_[next_].b) != nullptr) ++next_;
}

std::vector<AnsweredPair> Supply::recall(std::size_t count) {
  std::vector<AnsweredPair> answers;
  for (; next_ < known_.size() && answers.size() < count; ++next_) {
    const AnsweredPair& pair = known_[next_];
    if (board_.find(pair.a, pair.b) == nullptr) answers.push_back(pair);
  }
  return answers;
}

std::vector<AnsweredPair> Supply::ask(std::span<const Pair> pairs) {
  std::vector<AnsweredPair> answers;
  std::vector<Pair> unknown;
  const Order& order = board_.hints.order();
  for (const auto [a, b] : pairs) {
    const std::optional<Answer> known = index_.find(a, b);
    known ? answers.push_back({a, b, *known}) : unknown.push_back({a, b});
  }
  for (std::size_t first = 0; first < unknown.size(); first += Querier::batch_limit) {
    Questions questions;
    for (const auto [a, b] : std::span(unknown).subspan(
             first, std::min(Querier::batch_limit, unknown.size() - first))) {
      for (const Item item : {a, b}) {
        if (!run_.context.groups.empty())
          run_.context.groups[order.outer(item)] = board_.label(item);
      }
      // Of two linked files, the oracle gets the first one's record first.
      const auto [x, y] = Pair{order.outer(a), order.outer(b)};
      run_.context.first_file > 0 && x > y ? questions.add(y, x) : questions.add(x, y);
    }
    run_.querier.ask(questions, first == 0);
    for (std::size_t i = 0; i < questions.size(); ++i)
      answers.push_back({unknown[first + i].a, unknown[first + i].b, questions.answers[i]});
  }
  return answers;
}

std::vector<AnsweredPair> Supply::all() const {
  std::vector<AnsweredPair> answers(board_.history().begin(), board_.history().end());
  for (const AnsweredPair& pair : std::span(known_).subspan(next_)) {
    if (board_.find(pair.a, pair.b) == nullptr) answers.push_back(pair);
  }
  for (AnsweredPair& pair : answers) pair = board_.hints.order().outer(pair);
  return answers;
}

}  // namespace hearsay::guided
