#include "guided/select/wave.hpp"

#include "guided/select/chooser.hpp"
#include "support/sort.hpp"

namespace hearsay::guided {
namespace {

/// Tests further down the list get this share of a wave, so that the model learns about them too.
constexpr double exploring_share = 0.1;
// While random pairs are asked, part of that share goes to disputed ones: one for so many random
// pairs.
constexpr std::size_t controls_per_dispute = 4;
constexpr int items_per_dispute = 16;        // of which the most disputed pair is taken
constexpr std::size_t most_explored = 2000;  // by the time that waves are larger, it has learned
constexpr std::size_t surveyed_per_question = 2;  // their values may be out of date
constexpr std::size_t least_surveyed = 256;
constexpr std::size_t slices_per_wave = 8, least_slice = 2048;  // enough to share among threads
constexpr std::size_t lookahead = 8;  // tests, which cover the latency of memory
/// A wave that is filled this far ends at a test worth under this share of its mean. Such a test
/// had better wait for the follow-ups of the others.
constexpr double least_filled = 0.25, least_of_mean = 0.3;

/// The tests of the first askers, from the best on. The askers are surveyed again a slice at a
/// time, and only once they might have the next test.
class TestQueue {
 public:
  TestQueue(Agenda& agenda, Ranking& wanting, std::size_t questions)
      : agenda_(agenda),
        wanting_(wanting),
        slice_(std::max(least_slice, questions / slices_per_wave)),
        end_(std::min(wanting.size(),
                      std::max(least_surveyed, surveyed_per_question * questions))) {}

  [[nodiscard]] bool covers_all() const { return end_ == wanting_.size(); }

  const Test* pop() {
    while (next_ < end_ && (order_.empty() || order_.back().value < next_value_)) survey_slice();
    if (order_.empty()) return nullptr;
    const Test* test = order_.back().test;
    order_.pop_back();
    return test;
  }
  /// The test that is likely to come after so many others, if it is known.
  [[nodiscard]] const Test* peek(std::size_t others) const {
    return others < order_.size() ? order_[order_.size() - 1 - others].test : nullptr;
  }

 private:
  struct Entry {
    float value;
    std::uint32_t turn;  ///< falls from test to test
    const Test* test;
    bool operator<(const Entry& other) const {
      return std::pair(value, turn) < std::pair(other.value, other.turn);
    }
  };

  void survey_slice() {
    std::vector<Asker> askers = wanting_.askers(next_, std::min(slice_, end_ - next_));
    next_ += askers.size();
    if (next_ < end_) next_value_ = wanting_.value(next_);
    std::vector<Entry> fresh;
    for (std::vector<Test>& part : agenda_.tests_of(std::move(askers))) {
      for (const Test& test : tests_.emplace_back(std::move(part)))
        fresh.push_back({test.value, --turn_, &test});
    }
    parallel_sort(fresh);
    const auto first_fresh = order_.insert(order_.end(), fresh.begin(), fresh.end());
    std::inplace_merge(order_.begin(), first_fresh, order_.end());
  }

  Agenda& agenda_;
  Ranking& wanting_;
  std::size_t slice_, end_, next_ = 0;
  float next_value_ = 0;  ///< of the first asker that has not been surveyed
  std::uint32_t turn_ = UINT32_MAX;
  std::vector<std::vector<Test>> tests_;
  std::vector<Entry> order_;  ///< with the best last
};

/// A pair that is far more alike in one aspect than as a whole. Such pairs show what that aspect is
/// worth, and the prior would never choose them.
std::optional<NodePair> disputed_pair(const Hints& hints, std::size_t aspect, Random& random) {
  std::optional<NodePair> pair;
  float widest = 0;
  for (int draw = 0; draw < items_per_dispute; ++draw) {
    const Node item = node(random.below(hints.size()));
    for (const Hint& hint : hints.of(item)) {
      const Closeness closeness = hints.closeness(hint)[aspect];
      const float gap = closeness.similarity() - hint.similarity;
      if (closeness.level != Closeness::missing && gap > widest)
        std::tie(widest, pair) = std::pair(gap, NodePair{item, hint.other});
    }
  }
  return pair;
}

}  // namespace

Wave choose_wave(const Board& board, Agenda& agenda, const WavePlan& plan, Random& random) {
  Chooser chooser(board, plan.size, random, plan.haste);
  Wave wave;
  chooser.add_controls(plan.controls);
  wave.controls = chooser.pairs.size();
  chooser.add_likely(plan.likest);
  const std::size_t aspects = board.hints.aspects();
  const std::size_t disputes = aspects > 0 ? plan.controls / controls_per_dispute : 0;
  for (std::size_t i = 0; i < disputes; ++i) {
    if (const std::optional<NodePair> pair =
            disputed_pair(board.hints, random.below(aspects), random))
      chooser.add(pair->a, pair->b);
  }
  const std::vector<Asker> proposing =
      plan.presumed > 0 ? agenda.presuming() : std::vector<Asker>();
  for (std::size_t i = 0; i < std::min(plan.presumed, proposing.size()); ++i) {
    const Asker asker = proposing[random.below(proposing.size())];
    if (board.size_of(asker) > 0)
      chooser.add(board.members(asker)[0], agenda.proposals()[asker].partner);
  }
  Ranking wanting = agenda.wanting();

  // The explored askers lie ever further apart, from the wave's end to the list's.
  std::vector<Asker> explored;
  if (plan.explores && wanting.size() > plan.size && plan.size < most_explored) {
    const std::size_t count =
        std::max(disputes, static_cast<std::size_t>(exploring_share * real(plan.size))) - disputes;
    for (std::size_t i = 0; i < count; ++i) {
      const double along = (real(i) + random.uniform()) / real(count);
      const double rank = real(plan.size) * std::pow(real(wanting.size()) / real(plan.size), along);
      explored.push_back(
          wanting.askers(std::min(wanting.size() - 1, static_cast<std::size_t>(rank)), 1)[0]);
    }
    explored.erase(std::unique(explored.begin(), explored.end()), explored.end());
  }
  Asker last = alone;
  std::vector<Test> tests;
  for (const std::vector<Test>& part : agenda.tests_of(explored))
    tests.insert(tests.end(), part.begin(), part.end());
  std::ranges::stable_sort(tests, {},
                           [](const Test& test) { return std::pair(test.asker, -test.value); });
  for (const Test& test : tests) {
    if (std::exchange(last, test.asker) != test.asker) chooser.pose(test, plan.size);
  }

  TestQueue queue(agenda, wanting, plan.size);
  while (const Test* next = queue.pop()) {
    const Test& test = *next;
    hearsay::prefetch(queue.peek(3 * lookahead));
    if (const Test* later = queue.peek(2 * lookahead)) chooser.expect_later(*later);
    if (const Test* soon = queue.peek(lookahead)) chooser.expect(*soon);
    const bool full = chooser.size() >= plan.size ||
                      (plan.haste == 1 && real(chooser.size()) >= least_filled * real(plan.size) &&
                       test.value * real(chooser.size()) < least_of_mean * wave.worth);
    if (full || !queue.covers_all()) wave.level = test.value;
    if (full) break;
    const std::size_t before = chooser.size();
    chooser.pose(test, plan.size);
    wave.worth += real(chooser.size() - before) * test.value;
    if (chooser.size() > before) agenda.wake(test.asker);
  }
  chooser.finish();
  wave.pairs = std::move(chooser.pairs);
  wave.pairs.resize(std::min(wave.pairs.size(), plan.size));
  return wave;
}

}  // namespace hearsay::guided
