#include "guided/select/wave.hpp"

#include "support/best.hpp"
#include "support/flat_map.hpp"
#include "support/sort.hpp"

namespace hearsay::guided {
namespace {

/// Tests further down the list get this share of a wave, so that the model learns about them too.
constexpr double exploring_share = 0.1;
// While random pairs are asked, part of that share goes to disputed ones: one for so many random
// pairs.
constexpr std::size_t controls_per_dispute = 4;
constexpr int items_per_pick = 16;  // of which the most disputed pair is taken, or the least alike
/// An asker's tests go into one wave until one of them has this chance of making the others
/// needless.
constexpr double most_load = 0.3;
constexpr std::size_t most_explored = 2000;  // by the time that waves are larger, it has learned
constexpr std::size_t surveyed_per_question = 2;  // their values may be out of date
constexpr std::size_t least_surveyed = 256;
constexpr std::size_t slices_per_wave = 8, least_slice = 2048;  // enough to share among threads
constexpr std::size_t lookahead = 8;  // tests, which cover the latency of memory
constexpr int most_draws = 30;        // for a fresh pair, before all pairs are tried in order
/// A wave that is filled this far ends at a test worth under this share of its mean. Such a test
/// had better wait for the follow-ups of the others.
constexpr double least_filled = 0.25, least_of_mean = 0.3;
constexpr std::size_t least_checked = 3;   // members, so that a yes can be followed up
constexpr float sure_member = 0.9F;        // only those may test each other
constexpr std::uint32_t large_stake = 16;  // one question too many is then no loss

/// An item in a large cluster may have only true hints, so several items are tried. Without scores,
/// any is as good as the first.
NodePair unlikely_hint(const Hints& hints, Random& random) {
  std::pair<float, NodePair> least{INFINITY, {}};
  for (int draw = 0; draw < (hints.scored() ? items_per_pick : 1); ++draw) {
    const Node item = node(random.below(hints.size()));
    const std::span<const Hint> near = hints.of(item);
    if (!near.empty() && near.back().similarity < least.first)
      least = {near.back().similarity, {item, near.back().other}};
  }
  return least.second;
}

NodePair likest_hint(const Hints& hints, Random& random) {
  constexpr int draws = 256;  // which hold a duplicate even where one item in a hundred has one
  std::pair<float, NodePair> most{-INFINITY, {}};
  for (int draw = 0; draw < draws; ++draw) {
    const Node item = node(random.below(hints.size()));
    const std::span<const Hint> near = hints.of(item);
    if (!near.empty() && near.front().similarity > most.first)
      most = {near.front().similarity, {item, near.front().other}};
  }
  return most.second;
}

/// A pair that shows the least rate of false yeses: a random one, or else an unlikely candidate.
NodePair control_pair(const Hints& hints, Random& random) {
  if (hints.closed()) return unlikely_hint(hints, random);
  NodePair pair{node(random.below(hints.size())), node(random.below(hints.size()))};
  for (int draw = 0; draw < most_draws && !hints.constraints().may_pair(pair.a, pair.b); ++draw)
    pair = {node(random.below(hints.size())), node(random.below(hints.size()))};
  return pair;
}

class Chooser {
 public:
  Chooser(const Board& board, const WavePlan& plan, Random& random)
      : board_(board),
        haste_(plan.haste),
        random_(random),
        taken_(plan.size),
        compared_(plan.size),
        loads_(plan.size) {}

  /// These two start fetching what it takes to pose a test. The first fetches what the second
  /// reads.
  void expect_later(const Test& test) const {
    board_.prefetch_places(test.holder);
    board_.prefetch_places(test.partner);
  }
  void expect(const Test& test) const {
    loads_.prefetch(test.asker);
    taken_.prefetch(pair_key(test.holder, test.partner));
    compared_.prefetch(pair_key(test.asker, board_.label(test.partner)));
    hearsay::prefetch(board_.replies(test.holder).data());
    hearsay::prefetch(board_.replies(test.partner).data());
  }

  bool add(Node a, Node b) {
    if (!board_.may_ask(a, b) || std::exchange(taken_[pair_key(a, b)], true)) return false;
    pairs.push_back({a, b});
    return true;
  }

  void add_controls(std::size_t count) {
    for (std::size_t i = 0; i < count; ++i) {
      const auto [a, b] = control_pair(board_.hints, random_);
      add(a, b);
    }
  }

  /// Adds the test's questions while the wave is shorter than `end`.
  void pose(const Test& test, std::size_t end) {
    double& load = loads_[test.asker];
    if (load >= most_load * haste_ * haste_) return;
    const Cluster other = board_.label(test.partner);
    if (test.kind == Test::join && std::exchange(compared_[pair_key(test.asker, other)], true))
      return;
    load += test.kind == Test::join || test.kind == Test::move ? test.chance : 1;
    const double likely = test.said.yes > 0 ? 1 : test.chance;
    // Where waves are few, or much is at stake, a test asks ahead for the answers that it will
    // need.
    const double ahead = (haste_ - 1) / 2 + (test.stake >= large_stake ? 1 : 0);
    const std::size_t count =
        std::min<std::size_t>(test.room, 1 + static_cast<std::size_t>(ahead * likely * test.cost));
    for (std::size_t i = 0; i < count && pairs.size() < end; ++i) {
      if (i == 0 && test.kind == Test::stay && test.chance > sure_member && pair_up(test.holder))
        continue;
      if (i == 0 && test.said.total() == 0 && add(test.holder, test.partner)) continue;
      if (!draw(test, other)) return;
    }
  }

  /// Members that found no other to share a question with ask alone.
  void finish() {
    for (const Node item : waiting_) {
      if (item != alone) draw({.kind = Test::stay, .holder = item}, board_.label(item));
    }
    waiting_.clear();
  }
  [[nodiscard]] std::size_t size() const { return pairs.size() + waiting_count_; }

  std::vector<NodePair> pairs;

 private:
  /// One answer between two members tests them both.
  bool pair_up(Node item) {
    if (board_.hints.closed()) return false;
    std::size_t& place = waits_at_[board_.label(item)];
    if (place == 0) {
      waiting_.push_back(item);
      place = waiting_.size();
      ++waiting_count_;
      return true;
    }
    if (!add(item, waiting_[place - 1])) return false;
    waiting_[std::exchange(place, 0) - 1] = node(alone);
    --waiting_count_;
    return true;
  }

  bool draw(const Test& test, Cluster other) {
    const std::span<const Node> own = test.kind == Test::join  ? board_.members(test.asker)
                                      : test.kind == Test::cut ? std::span(test.part)
                                                               : std::span(&test.holder, 1);
    const std::span<const Node> others = board_.members(other);
    const auto add_across = [&](Node a, Node b) {
      return board_.label(b) == other && !std::ranges::binary_search(test.part, b) && add(a, b);
    };
    for (int attempt = 0; attempt < most_draws && !board_.hints.closed(); ++attempt) {
      const Node a = own[random_.below(own.size())];
      if (add_across(a, others[random_.below(others.size())])) return true;
    }
    const std::size_t start = random_.below(own.size());
    for (std::size_t i = 0; i < own.size(); ++i) {
      const Node a = own[(start + i) % own.size()];
      const bool found =
          board_.hints.closed()
              ? std::ranges::any_of(board_.hints.of(a),
                                    [&](const Hint& hint) { return add_across(a, hint.other); })
              : std::ranges::any_of(others, [&](Node b) { return add_across(a, b); });
      if (found) return true;
    }
    return false;
  }

  const Board& board_;
  double haste_;
  Random& random_;
  FlatMap<bool> taken_, compared_;
  FlatMap<double> loads_;             ///< by asker
  FlatMap<std::size_t> waits_at_{0};  ///< by group: a place in `waiting_`, from 1
  std::vector<Node> waiting_;
  std::size_t waiting_count_ = 0;
};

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
  for (int draw = 0; draw < items_per_pick; ++draw) {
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

/// The most similar pairs that are apart and were never asked, and no two about one group.
void add_likest(const Board& board, std::size_t count, Chooser& chooser) {
  constexpr std::size_t kept_per_pair = 4;  // since some of them share a group
  const auto open_hint = [&](Node item) {
    return std::ranges::find_if(board.hints.of(item), [&](const Hint& hint) {
      const Cluster own = board.label(item);
      const Cluster other = board.label(hint.other);
      return own != other && !(board.is_old(own) && board.is_old(other)) &&
             board.may_merge(own, other) && board.may_ask(item, hint.other);
    });
  };
  std::vector<std::uint64_t> likest =
      parallel_join(board.size(), light_chunk, [&](std::size_t begin, std::size_t end) {
        Best best;
        best.reset(kept_per_pair * count, 0);
        for (Node item = node(begin); item < end; ++item) {
          if (board.hints.around(item).first < best.bar()) continue;
          if (const auto hint = open_hint(item); hint != board.hints.of(item).end())
            best.offer(hint->similarity, item);
        }
        const std::span<const std::uint64_t> sorted = best.sorted();
        return std::vector(sorted.begin(), sorted.end());
      });
  std::ranges::sort(likest, std::greater());
  FlatMap<bool> has_pair(likest.size());
  Side side;
  for (const std::uint64_t key :
       std::span(likest).first(std::min(likest.size(), kept_per_pair * count))) {
    const Node item = node(u32(key));
    const Node other = open_hint(item)->other;
    side.gather(board, board.members(board.label(item)));
    if (chooser.size() < count && side.bond_with(board.label(other)).asked == 0 &&
        !std::exchange(has_pair[board.label(item)], true))
      chooser.add(item, other);
  }
}

}  // namespace

Wave choose_wave(const Board& board, Agenda& agenda, const WavePlan& plan, Random& random) {
  Chooser chooser(board, plan, random);
  Wave wave;
  chooser.add_controls(plan.controls);
  wave.controls = chooser.pairs.size();
  for (std::size_t i = 0; i < plan.likest; ++i) {
    const auto [a, b] = likest_hint(board.hints, random);
    chooser.add(a, b);
  }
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

Wave sample_of_hints(const Board& board, std::size_t count, Random& random) {
  Chooser chooser(board, {2 * count}, random);
  chooser.add_controls(count);
  const std::size_t controls = chooser.size();
  for (std::size_t draw = 0; draw < most_draws * count && chooser.size() < controls + count;
       ++draw) {
    const Node item = node(random.below(board.size()));
    const std::span<const Hint> near = board.hints.of(item);
    if (!near.empty()) chooser.add(item, near[random.below(near.size())].other);
  }
  return {std::move(chooser.pairs), controls};
}

std::vector<NodePair> random_pairs(const Board& board, std::size_t count, Random& random) {
  Chooser chooser(board, {count}, random);
  chooser.add_controls(count);
  return std::move(chooser.pairs);
}

std::vector<NodePair> unlikely_hints(const Board& board, std::size_t count, Random& random) {
  Chooser chooser(board, {count}, random);
  for (std::size_t i = 0; i < count; ++i) {
    const auto [a, b] = unlikely_hint(board.hints, random);
    chooser.add(a, b);
  }
  return std::move(chooser.pairs);
}

std::vector<NodePair> spot_checks(const Board& board, std::size_t count, Random& random) {
  constexpr std::size_t most_likest = 8;  // if all get a yes, that is no chance error
  Chooser chooser(board, {count}, random);
  if (count > 1 && board.hints.scored())
    add_likest(board, std::min(most_likest, count / 2), chooser);
  Side side;
  const Permutation order(board.size(), random.next());
  for (std::size_t i = 0; i < board.size() && chooser.size() < count; ++i) {
    const std::span<const Node> members = board.members(order[i]);
    if (members.empty() || board.is_old(order[i])) continue;
    if (members.size() > 1 && board.inside(order[i]).total() == 0 &&
        chooser.add(members[0], members[1]))
      continue;
    side.gather(board, members);
    const Bond* likeliest = nullptr;
    for (const Bond& bond : side.bonds()) {
      const std::size_t others = board.size_of(bond.group);
      if (bond.asked == 0 && others >= std::max(least_checked, members.size()) &&
          board.may_merge(order[i], bond.group) &&
          (likeliest == nullptr || bond.votes > likeliest->votes))
        likeliest = &bond;
    }
    if (likeliest != nullptr) chooser.add(likeliest->holder, likeliest->partner);
  }
  return std::move(chooser.pairs);
}

std::vector<NodePair> widest_gaps(const Board& board, std::size_t count, Random& random) {
  constexpr std::size_t most_bridged = 8;  // members; a larger group has had its cuts tested
  if (count == 0 || !board.hints.scored()) return {};
  Chooser chooser(board, {count}, random);
  const Permutation order(board.size(), random.next());
  for (std::size_t i = 0; i < board.size() && chooser.size() < count; ++i) {
    const std::span<const Node> members = board.members(order[i]);
    if (members.size() < least_checked || members.size() > most_bridged) continue;
    std::pair<float, NodePair> widest{INFINITY, {}};
    for (std::size_t a = 0; a < members.size(); ++a) {
      for (const Node b : members.first(a)) {
        if (const float similarity = board.hints.similarity(members[a], b);
            similarity < widest.first)
          widest = {similarity, {members[a], b}};
      }
    }
    const auto [a, b] = widest.second;
    if (const Hint* hint = board.hints.find(a, b); hint == nullptr || hint->score < 0)
      chooser.add(a, b);
  }
  return std::move(chooser.pairs);
}

}  // namespace hearsay::guided
