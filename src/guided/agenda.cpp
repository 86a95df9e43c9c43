#include "guided/agenda.hpp"

namespace hearsay::guided {
namespace {

constexpr std::size_t askers_per_task = 256, groups_per_task = 16;
/// Below an even chance, so that a member does not leave and join in turn.
constexpr float leaving_chance = 0.4F;
// The change that makes a group due grows with its members. A yes inside it is no news.
constexpr float change_per_member = 0.5F, change_by_yes = 0.25F;
constexpr float change_per_vote = 1.5F;  // so the move of a nearest neighbour is enough

}  // namespace

Proposal Agenda::proposal_of(std::span<const Test> tests) const {
  Proposal best;
  // Hints alone draw no member away, unless they are a table's rows.
  const bool recorded = board_.hints.recorded();
  const bool untried_rival = std::ranges::any_of(tests, [&](const Test& test) {
    return test.kind == Test::move && test.said.yes == 0 && test.chance > leaving_chance / 2;
  });
  for (const Test& test : tests) {
    if (test.kind == Test::cut || test.kind == Test::stay) {
      if (test.chance < leaving_chance && !forcing_ && !test.bound &&
          (recorded || test.said.no > 0 || (test.kind == Test::stay && !untried_rival)))
        return {Proposal::leave, test.partner, test.chance,
                test.kind == Test::cut ? test.value : 0};
    } else if (test.kind == Test::join && (test.chance > 0.5F || forcing_)) {
      const Proposal here{
          test.said.total() > 0 || recorded || forcing_ ? Proposal::join : Proposal::presume,
          test.partner, test.doubt, test.value, test.caution};
      if (std::pair(here.kind == Proposal::join, -here.doubt) >
          std::pair(best.kind == Proposal::join, -best.doubt))
        best = here;
    }
  }
  return best;
}

Agenda::Agenda(const Board& board, Survey& survey)
    : board_(board),
      survey_(survey),
      values_(2 * board.size()),
      misplaced_(size()),
      proposals_(size()),
      changes_(size()) {}

void Agenda::wake(Asker asker) {
  if (std::exchange(changes_[asker], 1) < 1) due_.push_back(asker);
}

void Agenda::stir(Asker asker, float change) {
  if (changes_[asker] >= 1) return;
  const bool is_group = asker < board_.size();
  const std::uint32_t members = is_group ? board_.size_of(asker) : 0;
  if (members > 1) change /= std::max(1.0F, change_per_member * static_cast<float>(members));
  changes_[asker] + change < 1 ? void(changes_[asker] += change) : wake(asker);
}

void Agenda::heard(const AnsweredPair& pair) {
  survey_.heard(pair);
  for (const auto [item, other] : {Pair{pair.a, pair.b}, Pair{pair.b, pair.a}}) {
    const Cluster own = board_.label(item);
    if (board_.size_of(own) > 1) wake(u32(board_.size() + item));
    if (own == board_.label(other)) {
      stir(own, leans_yes(pair.answer) ? change_by_yes / 2 : 0.5F);
    } else if (board_.size_of(own) <= board_.size_of(board_.label(other))) {
      leans_yes(pair.answer) ? wake(own) : stir(own, 1);
    }
  }
}

void Agenda::moved(Item item, Cluster from) {
  wake(u32(board_.size() + item));
  for (const Cluster group : {from, board_.label(item)}) {
    survey_.forget(group);
    if (board_.size_of(group) == 0) wake(group);
    if (changes_[group] >= 1) continue;
    stir(group, 1);
    // In a small group, each new member gives the others someone to ask.
    if (changes_[group] < 1 || board_.size_of(group) >= Survey::least_held) continue;
    for (const Item member : board_.members(group)) wake(u32(board_.size() + member));
  }
  const auto stir_item = [&](Item other, float change) {
    const Cluster group = board_.label(other);
    if (group == board_.label(item)) return;
    stir(group, change);
    if (changes_[group] >= 1) survey_.forget(group);
    if (board_.size_of(group) > 1) stir(u32(board_.size() + other), change / 2);
  };
  for (const Hint& hint : board_.hints.of(item))
    stir_item(hint.other, change_per_vote * board_.hints.vote(hint));
  for (const Link& link : board_.links(item)) {
    if (leans_yes(link.answer)) stir_item(link.other, 1);
  }
}

void Agenda::note(Asker asker, double doubt, std::span<const Test> tests) {
  float value = 0;
  double misplaced = doubt * (asker < board_.size() ? board_.size_of(asker) : 1);
  for (const Test& test : tests) {
    value = std::max(value, test.value);
    if (test.kind == Test::cut) misplaced += real(test.stake) * test.doubt;
  }
  values_[asker] = value;
  misplaced_[asker] = static_cast<float>(misplaced);
  proposals_[asker] = proposal_of(tests);
  if (asker < board_.size() && value == 0) survey_.forget(asker);
}

void Agenda::survey(std::span<const Asker> sorted, std::vector<Test>* wanted) {
  // Members go by what the survey of their groups has found, so the groups come first.
  const auto groups = u32(std::ranges::lower_bound(sorted, board_.size()) - sorted.begin());
  for (const std::span<const Asker> askers : {sorted.first(groups), sorted.subspan(groups)}) {
    const std::size_t task =
        askers.size() < askers_per_task * groups_per_task ? groups_per_task : askers_per_task;
    std::vector<std::vector<Test>> kept((askers.size() + task - 1) / task);
    parallel_chunks(askers.size(), task, [&](std::size_t begin, std::size_t end) {
      std::vector<Test> tests;
      for (const Asker asker : askers.subspan(begin, end - begin)) {
        tests.clear();
        const double doubt = survey_(asker, tests);
        note(asker, doubt, tests);
        for (Test& test : tests) {
          if (wanted != nullptr && test.value > 0) kept[begin / task].push_back(std::move(test));
        }
      }
    });
    if (wanted == nullptr) continue;
    for (std::vector<Test>& part : kept) std::ranges::move(part, std::back_inserter(*wanted));
  }
}

std::vector<Asker> Agenda::update() {
  std::vector<Asker> askers = std::exchange(due_, {});
  std::ranges::sort(askers);
  for (const Asker asker : askers) changes_[asker] = 0;
  survey(askers, nullptr);
  return askers;
}

void Agenda::review(double least) {
  survey_.review_centres();
  for (Asker asker = 0; asker < size(); ++asker) {
    if (misplaced_[asker] >= least || values_[asker] > 0) wake(asker);
  }
  update();
}

std::vector<Test> Agenda::tests_of(std::vector<Asker> askers) {
  std::vector<Test> tests;
  std::ranges::sort(askers);
  survey(askers, &tests);
  std::ranges::stable_sort(tests, std::greater(), &Test::value);
  return tests;
}

std::vector<Asker> Agenda::wanting(std::size_t count) const {
  std::vector<std::uint64_t> keys;
  for (Asker asker = 0; asker < size(); ++asker) {
    if (values_[asker] > 0)
      keys.push_back(std::uint64_t{std::bit_cast<std::uint32_t>(values_[asker])} << 32 | ~asker);
  }
  const auto end = keys.begin() + static_cast<std::ptrdiff_t>(std::min(count, keys.size()));
  std::nth_element(keys.begin(), end, keys.end(), std::greater());
  std::sort(keys.begin(), end, std::greater());
  std::vector<Asker> askers(keys.size());
  std::ranges::transform(keys, askers.begin(), [](std::uint64_t key) { return ~u32(key); });
  return askers;
}

double Agenda::expected_misplaced() const {
  return parallel_sum(size(), light_chunk, [&](std::size_t begin, std::size_t end) {
    return std::accumulate(misplaced_.data() + begin, misplaced_.data() + end, 0.0);
  });
}

}  // namespace hearsay::guided
