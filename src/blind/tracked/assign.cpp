#include "blind/tracked/assign.hpp"

#include "blind/model/posterior.hpp"
#include "blind/tracked/infer.hpp"
#include "support/parallel.hpp"

namespace hearsay::blind {
namespace {

constexpr int max_quiet_rounds = 12;  // of relabelling without a question, which can go in circles
constexpr std::size_t slots_per_task = 64;
constexpr std::size_t listed_ahead = 16;  // candidates beyond twice those that a searcher has asked
constexpr double overdrawn = 4;           // times the questions that a round can afford
/// An error this far below the goal does not rest on a few representatives' word.
constexpr double beyond_one_voice = 1e-6;
constexpr float answer_helps = 0.7F;  // what an answer leaves of an item's error, on average

class Assigner {
 public:
  Assigner(Tracked& tracked, Goal goal, std::uint64_t rounds)
      : tracked_(tracked),
        goal_(goal),
        last_round_(policy_.rounds() + std::min(rounds, unlimited - policy_.rounds())) {}

  bool run(bool everyone) {
    Group work = movable(everyone ? Look::everyone : Look::outsiders);
    bool met = true;
    bool last_look = false;
    for (int quiet = 0; quiet < max_quiet_rounds;) {
      const std::uint64_t rounds = last_round_ - policy_.rounds();
      // No item asks ahead while a round cannot afford each a question or two.
      const bool is_rationed = policy_.for_round(rounds) / 2 < work.size();
      const Round round(tracked_.model(), tracked_.k(), goal_, is_rationed ? unlimited : rounds);
      Questions pairs = decide(round, policy_.for_round(rounds), work);
      met = trim(pairs, policy_.for_round(rounds), work);
      const std::size_t gained = commit(work);
      tracked_.ask(pairs);
      for (const Column<Slot>* side : {&pairs.a, &pairs.b}) {
        for (const Slot slot : *side) {
          if (!rests(slot)) wake(slot);
        }
      }
      quiet = pairs.size() > 0 ? 0 : quiet + 1;
      work = take_woken();
      if (pairs.size() > 0 || gained > 0) last_look = false;
      if (!work.empty()) continue;
      // Items that ran out of representatives to ask may have new ones by now.
      if (std::exchange(last_look, true)) break;
      work = movable(Look::restless);
    }
    return met;
  }

 private:
  enum class Look { restless, outsiders, everyone };

  struct Scratch {
    Posterior posterior;
    Requester requester;
    std::vector<std::uint32_t> unasked;
    std::vector<std::uint32_t> met;  ///< equal to `stamp` at the slots that the item has asked
    std::uint32_t stamp = 0;
  };

  [[nodiscard]] bool rests(Slot slot) const {
    const bool unassigned = clustering_.label(slot) == alone && !clustering_.is_unplaceable(slot);
    return clustering_.is_fixed(slot) || goal_.met(unassigned, clustering_.error(slot));
  }

  [[nodiscard]] Group movable(Look look) const {
    Group slots;
    for (Slot slot = 0; slot < tracked_.admitted(); ++slot) {
      if (clustering_.is_fixed(slot)) continue;
      const bool outsider = look == Look::outsiders && clustering_.represents(slot) == alone;
      if (look == Look::everyone || outsider || !rests(slot)) slots.push_back(slot);
    }
    return slots;
  }

  void wake(Slot slot) {
    if (is_woken_[slot] || clustering_.is_fixed(slot)) return;
    is_woken_[slot] = true;
    woken_.push_back(slot);
  }

  Group take_woken() {
    std::ranges::sort(woken_);
    for (const Slot slot : woken_) is_woken_[slot] = false;
    return std::exchange(woken_, {});
  }

  /// Representatives that still need confirming come first. Position x picks (turn - x) among
  /// them, so the two pick each other and one answer serves both.
  void choose(Slot slot, Cluster cluster, std::size_t wanted, Scratch& scratch,
              Questions& pairs) const {
    const auto offer = [&](Slot member) {
      if (!tracked_.answers().may_ask(slot, member)) return;
      if (std::exchange(scratch.met[member], scratch.stamp) == scratch.stamp) return;
      pairs.add(slot, member);
      --wanted;
    };
    const std::uint64_t seed = tracked_.run.options.seed;
    if (clustering_.represents(slot) == cluster && !rests(slot)) {
      const Group& needy = needy_[cluster];
      const auto position = u32(std::ranges::lower_bound(needy, slot) - needy.begin());
      Random turns(seed, Purpose::members, policy_.queries());
      for (std::size_t tries = std::min(needy.size(), wanted); tries > 0; --tries)
        offer(needy[(turns.below(needy.size()) + needy.size() - position) % needy.size()]);
    }
    const Group& members = clustering_.members(cluster);
    Random random(seed + slot, Purpose::members, policy_.queries() + cluster);
    std::size_t at = random.below(members.size());
    for (std::size_t tried = 0; wanted > 0 && tried < members.size(); ++tried) {
      offer(members[at]);
      at = at + 1 == members.size() ? 0 : at + 1;
    }
  }

  std::span<const Request> requests_of(const Round& round, Slot slot, Scratch& scratch) const {
    Posterior& posterior = scratch.posterior;
    const auto plan = [&] {
      scratch.unasked.clear();
      for (const Cluster c : posterior.candidates()) {
        const std::size_t others =
            clustering_.members(c).size() - (clustering_.represents(slot) == c ? 1 : 0);
        const std::uint32_t reach = std::min(u32(others), round.patience);
        scratch.unasked.push_back(reach - std::min(reach, posterior.asked(scratch.unasked.size())));
      }
      return scratch.requester.plan(round, posterior.verdict(),
                                    {posterior.candidates(), posterior.chances(), scratch.unasked});
    };
    const bool searching =
        posterior.verdict().error >= confident || posterior.verdict().best == alone;
    if (round.in_haste() && (searching || round.rounds_left <= 2)) {
      posterior.list_more(tracked_.k());
    } else if (searching) {
      posterior.list_more(posterior.candidates().size() + listed_ahead);
    }
    if (const auto requests = plan(); !requests.empty()) return requests;
    posterior.list_more(tracked_.k());  // its own cluster is used up, so the rivals must go
    return plan();
  }

  /// Weighs the items and returns their questions, each pair once.
  Questions decide(const Round& round, std::uint64_t allowed, const Group& work) {
    needy_.assign(tracked_.k(), {});
    for (const Slot slot : work) {
      const Cluster cluster = clustering_.represents(slot);
      if (cluster != alone && !rests(slot)) needy_[cluster].push_back(slot);
    }
    const Prior prior(clustering_.weights());
    const double most = 1 + overdrawn * real(allowed) / real(work.size() + 1);
    placements_.resize(work.size());
    return join(
        parallel_parts(work.size(), slots_per_task, [&](std::size_t begin, std::size_t end) {
          Questions pairs;
          Scratch& scratch = scratch_.local();
          for (std::size_t i = begin; i < end; ++i) {
            const Slot slot = work[i];
            const Verdict& verdict =
                scratch.posterior.weigh(tracked_.answers(), clustering_, round.model, prior, slot);
            placements_[i] = scratch.posterior.placement();
            if (slot >= tracked_.admitted() || round.rests(verdict)) continue;
            const std::span<const Request> requests = requests_of(round, slot, scratch);
            if (requests.empty()) continue;
            scratch.met.resize(tracked_.size());
            scratch.met[slot] = ++scratch.stamp;
            tracked_.answers().for_each_link(
                slot, [&](Link link) { scratch.met[link.other()] = scratch.stamp; });
            double requested = 0;
            for (const Request request : requests) requested += request.answers;
            for (const auto [candidate, answers] : requests) {
              choose(slot, scratch.posterior.candidates()[candidate],
                     requested > most ? count_of(answers * most / requested) : answers, scratch,
                     pairs);
            }
          }
          return pairs;
        }));
  }

  /// Only two representatives can have picked each other.
  [[nodiscard]] Questions join(const std::vector<Questions>& parts) const {
    Questions pairs;
    std::vector<std::pair<Slot, Slot>> mutual;
    for (const Questions& part : parts) {
      for (std::size_t i = 0; i < part.size(); ++i) {
        if (clustering_.represents(part.a[i]) == alone) {
          pairs.add(part.a[i], part.b[i]);
        } else {
          mutual.emplace_back(std::max(part.a[i], part.b[i]), std::min(part.a[i], part.b[i]));
        }
      }
    }
    sort_unique(mutual);
    for (const auto& [a, b] : mutual) pairs.add(a, b);
    return pairs;
  }

  /// Keeps the questions of the items that are nearest to even odds. Returns whether all were kept.
  bool trim(Questions& pairs, std::uint64_t limit, const Group& work) const {
    if (pairs.size() <= limit) return true;
    std::vector<float> urgency(tracked_.size());
    for (std::size_t i = 0; i < work.size(); ++i)
      urgency[work[i]] = placements_[i].error * (1 - placements_[i].error);
    Group order = indices(pairs.size());
    std::vector<float> worth(pairs.size());
    for (std::size_t i = 0; i < pairs.size(); ++i) worth[i] = urgency[pairs.a[i]] *= answer_helps;
    std::ranges::stable_sort(order, std::greater(), [&](std::uint32_t i) { return worth[i]; });
    Questions kept;
    for (const std::uint32_t i : std::span(order).first(limit)) kept.add(pairs.a[i], pairs.b[i]);
    pairs = std::move(kept);
    return false;
  }

  /// Returns how many items became representatives.
  std::size_t commit(const Group& work) {
    std::size_t gained = 0;
    for (std::size_t i = 0; i < work.size(); ++i) {
      const Cluster before = clustering_.represents(work[i]);
      clustering_.place(work[i], placements_[i]);
      const Cluster now = clustering_.represents(work[i]);
      gained += now != alone && now != before ? 1 : 0;
      // Whoever counted on this item's word takes that credit back.
      if (before == alone || now == before) continue;
      tracked_.answers().for_each_link(work[i], [&](Link link) {
        if (clustering_.error(link.other()) > goal_.risk * beyond_one_voice) wake(link.other());
      });
    }
    return gained;
  }

  Tracked& tracked_;
  Clustering& clustering_ = tracked_.clustering();
  const Policy& policy_ = tracked_.run.policy();
  Goal goal_;
  std::uint64_t last_round_;
  PerThread<Scratch> scratch_;
  std::vector<Placement> placements_;
  std::vector<Group> needy_;  ///< per cluster, sorted: representatives that have not met the goal
  Group woken_;
  std::vector<bool> is_woken_ = std::vector<bool>(tracked_.size());
};

}  // namespace

bool assign(Tracked& tracked, Goal goal, std::uint64_t rounds, bool everyone) {
  if (tracked.k() == 0) return true;
  tracked.run.querier.enter("survey");
  return Assigner(tracked, goal, rounds).run(everyone || !tracked.model().has_two_rates());
}

bool assign_members(Tracked& tracked, double none_risk) {
  const Run& run = tracked.run;
  const Policy& policy = run.policy();
  if (tracked.size() > tracked.admitted() || !run.options.known.empty() || run.context.inherited)
    infer(tracked);
  const bool more_to_come = tracked.unseen() > 0;
  if (policy.hurried() && more_to_come) {
    infer(tracked);  // the sample is confirmed along with the others
    return true;
  }
  const std::uint64_t rounds =
      (more_to_come ? policy.for_pilot() : policy.for_assigning(tracked.many_unassigned())).rounds;
  if (policy.hurried()) return assign(tracked, {policy.risk(), none_risk}, rounds, true);
  const double risk = tracked.tight() ? most_member_risk : std::min(policy.risk(), member_risk);
  return assign(tracked, {risk, none_risk}, rounds);
}

}  // namespace hearsay::blind
