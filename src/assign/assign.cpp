#include "assign/assign.hpp"

#include <utility>

#include "support/numbers.hpp"
#include "support/parallel.hpp"
#include "support/random.hpp"

namespace hearsay {
namespace {

// An item speaks for its cluster from the first doubt on, and stops past the second. The gap
// keeps a young core from dissolving while it is still small.
constexpr double anchor_doubt = 0.02;
constexpr double release_doubt = 0.3;
constexpr double parked_doubt = 0.1;
constexpr int max_quiet_rounds = 12;  // of relabelling without a question
constexpr std::size_t chunk = 64;

struct Verdict {
  Cluster label = alone;
  float doubt = 1;
};

class Settler {
 public:
  Settler(Survey& survey, Querier& querier, const Goal& goal, std::uint64_t seed)
      : survey_(survey), querier_(querier), goal_(goal), seed_(seed) {}

  bool run() {
    Group work = movable();
    bool last_look = false;
    for (int quiet = 0; quiet < max_quiet_rounds;) {
      const std::uint64_t rounds = querier_.rounds_left();
      const Round round(survey_, goal_, rounds - std::min(rounds, goal_.spare_rounds));
      Questions pairs = decide(round, work);
      const bool fits = trim(pairs, allowance(round.rounds_left));
      const bool gained = commit(work);
      survey_.ask(pairs);
      for (const Column<Slot>* side : {&pairs.a, &pairs.b}) {
        for (const Slot slot : *side) {
          if (!rests(slot)) wake(slot);
        }
      }
      work = take_woken();
      quiet = pairs.size() > 0 ? 0 : quiet + 1;
      if (pairs.size() > 0 || gained) last_look = false;
      met_ = fits;
      if (!work.empty()) continue;
      // Items that ran out of members to ask may have new ones by now.
      if (std::exchange(last_look, true)) break;
      work = movable();
    }
    return met_;
  }

 private:
  struct Scratch {
    Assessor assessor;
    std::vector<std::uint32_t> met;  ///< equal to `stamp` at the slots that the item has asked
    std::uint32_t stamp = 0;
  };

  [[nodiscard]] bool rests(Slot slot) const {
    const Surveyed& item = survey_.items[slot];
    return item.fixed || goal_.met(item.label, item.doubt);
  }

  /// The items worth a look; the first look is wider.
  Group movable() {
    Group slots;
    for (Slot slot = 0; slot < survey_.items.size(); ++slot) {
      const bool wide = first_look_ && !survey_.items[slot].fixed &&
                        (goal_.everyone || survey_.anchor[slot] == alone);
      if (wide || !rests(slot)) slots.push_back(slot);
    }
    first_look_ = false;
    return slots;
  }

  /// Under both caps, no round may take so much of the budget that the later ones starve.
  [[nodiscard]] std::uint64_t allowance(std::uint64_t rounds) const {
    const std::uint64_t budget = querier_.budget_left();
    if (rounds == 0) return 0;
    return rounds > haste_rounds ? budget : budget - budget / (rounds + 1) * (rounds - 1);
  }

  void wake(Slot slot) { woken_[slot] = survey_.items[slot].fixed ? 0 : 1; }

  Group take_woken() {
    Group slots;
    for (Slot slot = 0; slot < woken_.size(); ++slot) {
      if (std::exchange(woken_[slot], 0) != 0) slots.push_back(slot);
    }
    return slots;
  }

  /// Members that still need confirming come first. Position x picks (turn - x) among them, so
  /// the two pick each other and one answer serves both.
  void choose(const Round& round, Slot slot, Wish wish, Scratch& scratch, Questions& pairs) const {
    const auto offer = [&](Slot member) {
      if (!survey_.may_ask(slot, member)) return;
      if (std::exchange(scratch.met[member], scratch.stamp) == scratch.stamp) return;
      pairs.add(slot, member);
      --wish.answers;
    };
    const Group& needy = needy_[wish.cluster];
    if (survey_.anchor[slot] == wish.cluster && !rests(slot)) {
      Random turns(seed_, Purpose::members, querier_.queries());
      const std::size_t size = needy.size();
      for (std::size_t tries = std::min<std::size_t>(size, wish.answers); tries > 0; --tries) {
        offer(needy[(turns.below(size) + size - position_[slot]) % size]);
      }
    }
    const Group& members = round.members[wish.cluster];
    Random random(seed_ + slot, Purpose::members, querier_.queries() + wish.cluster);
    std::size_t at = random.below(members.size());
    for (std::size_t tried = 0; wish.answers > 0 && tried < members.size(); ++tried) {
      offer(members[at]);
      at = at + 1 == members.size() ? 0 : at + 1;
    }
  }

  /// Assesses the items and returns their questions, each pair once.
  Questions decide(const Round& round, const Group& work) {
    needy_.assign(survey_.k(), {});
    for (const Slot slot : work) {
      if (survey_.anchor[slot] == alone || rests(slot)) continue;
      position_[slot] = u32(needy_[survey_.anchor[slot]].size());
      needy_[survey_.anchor[slot]].push_back(slot);
    }
    // Far more questions than the round can afford are not worth drawing up.
    const double most = 1 + 4 * real(allowance(round.rounds_left)) / real(work.size() + 1);
    verdicts_.assign(work.size(), {});
    std::vector<Questions> parts((work.size() + chunk - 1) / chunk);
    parallel_chunks(work.size(), chunk, [&](std::size_t begin, std::size_t end) {
      Scratch& scratch = scratch_.local();
      scratch.met.resize(survey_.items.size());
      for (std::size_t i = begin; i < end; ++i) {
        const Slot slot = work[i];
        scratch.assessor.assess(round, slot);
        verdicts_[i] = {scratch.assessor.label, static_cast<float>(scratch.assessor.doubt)};
        if (goal_.silent) continue;
        const std::vector<Wish>& wishes = scratch.assessor.wishes(round);
        if (wishes.empty()) continue;
        scratch.met[slot] = ++scratch.stamp;
        for (const Link link : survey_.items[slot].links) scratch.met[link.other()] = scratch.stamp;
        double wished = 0;
        for (const Wish wish : wishes) wished += wish.answers;
        for (Wish wish : wishes) {
          if (wished > most) wish.answers = u32(count_of(wish.answers * most / wished));
          choose(round, slot, wish, scratch, parts[begin / chunk]);
        }
      }
    });
    for (std::size_t i = 0; i < work.size(); ++i) urgency_[work[i]] = verdicts_[i].doubt;
    return join(parts);
  }

  /// Only two anchors can have picked each other.
  [[nodiscard]] Questions join(const std::vector<Questions>& parts) const {
    Questions pairs;
    std::vector<std::pair<Slot, Slot>> mutual;
    for (const Questions& part : parts) {
      for (std::size_t i = 0; i < part.size(); ++i) {
        if (survey_.anchor[part.a[i]] == alone) {
          pairs.add(part.a[i], part.b[i]);
        } else {
          mutual.emplace_back(std::max(part.a[i], part.b[i]), std::min(part.a[i], part.b[i]));
        }
      }
    }
    std::ranges::sort(mutual);
    mutual.erase(std::unique(mutual.begin(), mutual.end()), mutual.end());
    for (const auto& [a, b] : mutual) pairs.add(a, b);
    return pairs;
  }

  /// Keeps the questions of the items most in doubt, counting on each answer to lower that
  /// doubt. Returns whether all were kept.
  bool trim(Questions& pairs, std::uint64_t limit) {
    if (pairs.size() <= limit) return true;
    Group order = indices(pairs.size());
    std::vector<float> worth(pairs.size());
    for (std::size_t i = 0; i < pairs.size(); ++i) worth[i] = urgency_[pairs.a[i]] *= 0.7F;
    std::ranges::stable_sort(order, std::greater(), [&](std::uint32_t i) { return worth[i]; });
    Questions kept;
    for (const std::uint32_t i : std::span(order).first(limit)) kept.add(pairs.a[i], pairs.b[i]);
    pairs = std::move(kept);
    return false;
  }

  /// Returns whether any item became an anchor.
  bool commit(const Group& work) {
    bool gained = false;
    for (std::size_t i = 0; i < work.size(); ++i) {
      Surveyed& item = survey_.items[work[i]];
      item.label = verdicts_[i].label;
      item.doubt = verdicts_[i].doubt;
      item.parked = item.label == alone && item.doubt <= parked_doubt;
      const Cluster before = survey_.anchor[work[i]];
      const double bar = before == item.label ? release_doubt : anchor_doubt;
      const Cluster now = item.doubt <= bar ? item.label : alone;
      survey_.anchor[work[i]] = now;
      gained |= now != alone && now != before;
      // Whoever counted on this item's word takes that credit back.
      if (before == alone || now == before) continue;
      for (const Link link : item.links) wake(link.other());
    }
    return gained;
  }

  Survey& survey_;
  Querier& querier_;
  Goal goal_;
  std::uint64_t seed_;
  bool met_ = true, first_look_ = true;
  PerThread<Scratch> scratch_;
  std::vector<Verdict> verdicts_;
  std::vector<Group> needy_;
  std::vector<std::uint32_t> position_ = std::vector<std::uint32_t>(survey_.items.size());
  std::vector<float> urgency_ = std::vector<float>(survey_.items.size());
  std::vector<std::uint8_t> woken_ = std::vector<std::uint8_t>(survey_.items.size());
};

}  // namespace

bool settle(Survey& survey, Querier& querier, const Goal& goal, std::uint64_t seed) {
  return survey.k() == 0 || Settler(survey, querier, goal, seed).run();
}

}  // namespace hearsay
