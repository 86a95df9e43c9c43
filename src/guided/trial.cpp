#include "guided/trial.hpp"

namespace hearsay::guided {
namespace {

constexpr double common_match = 0.25;  // above it, the model would take true yeses for false ones
constexpr std::size_t most_heard = 4000;

/// The nats by which the first tally has a higher rate than the second; negative for a lower one.
double nats_between(Tally x, Tally y) {
  if (x.total == 0 || y.total == 0) return 0;
  const double both = (x.yes + y.yes) / (x.total + y.total);
  if (both == 0 || both == 1) return 0;
  const double nats =
      x.total * divergence(x.yes / x.total, both) + y.total * divergence(y.yes / y.total, both);
  return x.yes / x.total > both ? nats : -nats;
}

}  // namespace

double nats_above(Tally tally, double rate) {
  return tally.yes > rate * tally.total ? tally.total * divergence(tally.yes / tally.total, rate)
                                        : 0;
}

void Trial::hear(const Board& board, std::span<const AnsweredPair> answers) {
  if (real(hinted_.size()) + random_.total >= most_heard) return;
  for (const auto& [a, b, answer] : answers) {
    if (answer == Answer::none || real(hinted_.size()) + random_.total >= most_heard) continue;
    const Hint* hint = board.hints.find(a, b);
    const auto is_new = [&](Item item) {
      return board.size_of(board.label(item)) == 1 || board.kept(item) != alone;
    };
    if (hint != nullptr) {
      hinted_.emplace_back(hint->similarity, leans_yes(answer));
    } else if (is_new(a) && is_new(b)) {
      random_.add(answer);
    }
  }
  std::ranges::stable_sort(hinted_, std::greater(), &std::pair<float, bool>::first);
  // The most similar pairs stand against the random ones and all the less similar.
  Tally top;
  Tally rest = random_;
  for (const auto& [similarity, yes] : hinted_) rest.count(yes);
  for (const auto& [similarity, yes] : hinted_) {
    top.count(yes);
    rest.count(yes, -1);
    helps_ |= std::max(nats_between(top, rest), nats_between(top, random_)) > convincing_nats;
  }
}

bool Trial::few_clusters() const { return nats_above(random_, common_match) > convincing_nats; }

bool Trial::inverted() const {
  Tally top;
  return random_.rate() > 0.5 && std::ranges::any_of(hinted_, [&](std::pair<float, bool> pair) {
           top.count(pair.second);
           return nats_between(top, random_) < -convincing_nats;
         });
}

}  // namespace hearsay::guided
