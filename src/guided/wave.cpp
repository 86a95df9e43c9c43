#include "guided/wave.hpp"

#include <unordered_map>
#include <unordered_set>

namespace hearsay::guided {
namespace {

/// Tests further down the list get this share of a wave, so that the model learns about them too.
constexpr double exploring_share = 0.1;
/// An asker's tests go into one wave until one of them has this chance of making the others
/// needless.
constexpr double most_load = 0.3;
constexpr std::size_t most_explored = 2000;  // by the time that waves are larger, it has learned
constexpr std::size_t surveyed_per_question = 2;  // their values may be out of date
constexpr std::size_t least_surveyed = 256;
constexpr int most_draws = 30;  // for a fresh pair, before all pairs are tried in order
/// A wave that is filled this far ends at a test worth under this share of its mean. Such a test
/// had better wait for the follow-ups of the others.
constexpr double least_filled = 0.25, least_of_mean = 0.3;
constexpr std::size_t least_checked = 3;   // members, so that a yes can be followed up
constexpr float sure_member = 0.9F;        // only those may test each other
constexpr std::uint32_t large_stake = 16;  // one question too many is then no loss

class Chooser {
 public:
  Chooser(const Board& board, double haste, Random& random)
      : board_(board), haste_(haste), random_(random) {}

  bool add(Item a, Item b) {
    if (!board_.may_ask(a, b) || !taken_.insert(pair_key(a, b)).second) return false;
    pairs.push_back({a, b});
    return true;
  }

  /// Adds the test's questions while the wave is shorter than `end`.
  void pose(const Test& test, std::size_t end) {
    double& load = loads_[test.asker];
    if (load >= most_load * haste_ * haste_) return;
    const Cluster other = board_.label(test.partner);
    if (test.kind == Test::join && !compared_.insert(pair_key(test.asker, other)).second) return;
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
    for (const Item item : waiting_) {
      if (item != alone) draw({.kind = Test::stay, .holder = item}, board_.label(item));
    }
    waiting_.clear();
  }
  [[nodiscard]] std::size_t size() const { return pairs.size() + waiting_count_; }

  std::vector<Pair> pairs;

 private:
  /// One answer between two members tests them both.
  bool pair_up(Item item) {
    if (board_.hints.closed()) return false;
    const auto [entry, is_new] = waits_at_.try_emplace(board_.label(item), waiting_.size());
    if (is_new) {
      waiting_.push_back(item);
      ++waiting_count_;
      return true;
    }
    if (!add(item, waiting_[entry->second])) return false;
    waiting_[entry->second] = alone;
    --waiting_count_;
    waits_at_.erase(entry);
    return true;
  }

  bool draw(const Test& test, Cluster other) {
    const std::span<const Item> own = test.kind == Test::join  ? board_.members(test.asker)
                                      : test.kind == Test::cut ? std::span(test.part)
                                                               : std::span(&test.holder, 1);
    const std::span<const Item> others = board_.members(other);
    const auto add_across = [&](Item a, Item b) {
      return board_.label(b) == other && !std::ranges::binary_search(test.part, b) && add(a, b);
    };
    for (int attempt = 0; attempt < most_draws && !board_.hints.closed(); ++attempt) {
      const Item a = own[random_.below(own.size())];
      if (add_across(a, others[random_.below(others.size())])) return true;
    }
    const std::size_t start = random_.below(own.size());
    for (std::size_t i = 0; i < own.size(); ++i) {
      const Item a = own[(start + i) % own.size()];
      const bool found =
          board_.hints.closed()
              ? std::ranges::any_of(board_.hints.of(a),
                                    [&](const Hint& hint) { return add_across(a, hint.other); })
              : std::ranges::any_of(others, [&](Item b) { return add_across(a, b); });
      if (found) return true;
    }
    return false;
  }

  const Board& board_;
  double haste_;
  Random& random_;
  std::unordered_set<std::uint64_t> taken_, compared_;
  std::unordered_map<Asker, double> loads_;
  std::unordered_map<Cluster, std::size_t> waits_at_;
  std::vector<Item> waiting_;
  std::size_t waiting_count_ = 0;
};

}  // namespace

Wave choose_wave(const Board& board, Agenda& agenda, const WavePlan& plan, Random& random) {
  Chooser chooser(board, plan.haste, random);
  Wave wave;
  for (std::size_t i = 0; i < plan.controls; ++i) {
    const Item a = random.below(board.size());
    // Of candidates, an item's last comes nearest to a random pair.
    const std::span<const Hint> near = board.hints.of(a);
    const Item b =
        board.hints.closed() && !near.empty() ? near.back().other : random.below(board.size());
    chooser.add(a, b);
  }
  const std::size_t surveyed = std::max(least_surveyed, surveyed_per_question * plan.size);
  const std::vector<Asker> wanting =
      agenda.wanting(plan.size < most_explored ? SIZE_MAX : surveyed);

  // The explored askers lie ever further apart, from the wave's end to the list's.
  std::vector<Asker> explored;
  if (wanting.size() > plan.size && plan.size < most_explored) {
    const auto count = static_cast<std::size_t>(exploring_share * real(plan.size));
    for (std::size_t i = 0; i < count; ++i) {
      const double along = (real(i) + random.uniform()) / real(count);
      const double rank = real(plan.size) * std::pow(real(wanting.size()) / real(plan.size), along);
      explored.push_back(wanting[std::min(wanting.size() - 1, static_cast<std::size_t>(rank))]);
    }
    explored.erase(std::unique(explored.begin(), explored.end()), explored.end());
  }
  Asker last = alone;
  std::vector<Test> tests = agenda.tests_of(explored);
  std::ranges::stable_sort(tests, {}, &Test::asker);
  for (const Test& test : tests) {
    if (std::exchange(last, test.asker) != test.asker) chooser.pose(test, plan.size);
  }

  double worth = 0;
  const auto end =
      wanting.begin() + static_cast<std::ptrdiff_t>(std::min(surveyed, wanting.size()));
  for (const Test& test : agenda.tests_of({wanting.begin(), end})) {
    const bool full = chooser.size() >= plan.size ||
                      (plan.haste == 1 && real(chooser.size()) >= least_filled * real(plan.size) &&
                       test.value * real(chooser.size()) < least_of_mean * worth);
    if (full || end != wanting.end()) wave.level = test.value;
    if (full) break;
    const std::size_t before = chooser.size();
    chooser.pose(test, plan.size);
    worth += real(chooser.size() - before) * test.value;
    if (chooser.size() > before) agenda.wake(test.asker);
  }
  chooser.finish();
  wave.pairs = std::move(chooser.pairs);
  wave.pairs.resize(std::min(wave.pairs.size(), plan.size));
  return wave;
}

std::vector<Pair> spot_checks(const Board& board, std::size_t count, Random& random) {
  Chooser chooser(board, 1, random);
  Side side;
  const Permutation order(board.size(), random.next());
  for (std::size_t i = 0; i < board.size() && chooser.size() < count; ++i) {
    const std::span<const Item> members = board.members(order[i]);
    if (members.empty() || board.kept_by_group(order[i]) != alone) continue;
    side.gather(board, members);
    const Bond* likeliest = nullptr;
    for (const Bond& bond : side.bonds()) {
      const std::size_t others = board.size_of(bond.group);
      if (bond.asked == 0 && others >= std::max(least_checked, members.size()) &&
          board.has_room(others + members.size()) &&
          (likeliest == nullptr || bond.votes > likeliest->votes))
        likeliest = &bond;
    }
    if (likeliest != nullptr) chooser.add(likeliest->holder, likeliest->partner);
  }
  return std::move(chooser.pairs);
}

}  // namespace hearsay::guided
