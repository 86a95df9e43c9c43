#include "guided/select/moves.hpp"

#include "support/sort.hpp"

namespace hearsay::guided {
namespace {

/// So many of a group's members may leave at once. More could each be right only if the others
/// stay.
constexpr std::uint32_t members_per_leaver = 8;
constexpr std::size_t moves_per_fetch = 16;

/// One round of moves. Each was weighed on the groups as they stood, so a group that has changed
/// much takes no further part. That also keeps likely joins from forming an unlikely chain.
class Pass {
 public:
  Pass(Board& board, Agenda& agenda)
      : board_(board), agenda_(agenda), changed_(board.size()), grown_(board.size()) {}

  /// Starts fetching what it takes to make these moves.
  void prefetch(std::span<const Asker> askers) const {
    for (const Asker asker : askers) {
      const Node partner = agenda_.proposals()[asker].partner;
      for (const Cluster group : {board_.label(partner), u32(asker % board_.size())}) {
        hearsay::prefetch(&agenda_.proposals()[group]);
        hearsay::prefetch(&changed_[group]);
        hearsay::prefetch(&grown_[group]);
        hearsay::prefetch(board_.members(group).data());
        // A group mostly has its first item's number.
        hearsay::prefetch(board_.replies(node(group)).data());
        board_.prefetch_inside(group);
      }
    }
  }

  void make(Asker asker) {
    const Proposal& proposal = agenda_.proposals()[asker];
    if (proposal.kind != Proposal::leave) {
      if (!is_leaving(board_.label(proposal.partner), proposal)) join(asker, proposal.partner);
    } else if (asker < board_.size()) {
      if (changed_[asker] == 0) leave(agenda_.weakest_part(asker));
    } else {
      const Node item = node(asker - board_.size());
      const std::uint32_t size = board_.size_of(board_.label(item));
      if (changed_[board_.label(item)] * members_per_leaver < size && size > 1) leave({item});
    }
  }

  /// Returns whether anything has moved.
  bool finish() {
    parallel_sort(moved_);  // neighbours then come together
    agenda_.spread(moved_);
    return !moved_.empty();
  }

 private:
  /// Whether the target is surer to join a larger group, against which the proposer is then
  /// weighed.
  [[nodiscard]] bool is_leaving(Cluster target, const Proposal& proposal) const {
    const Proposal& theirs = agenda_.proposals()[target];
    return theirs.kind == Proposal::join && theirs.doubt < proposal.doubt &&
           board_.size_of(board_.label(theirs.partner)) > board_.size_of(target);
  }

  void join(Cluster group, Node partner) {
    const Cluster target = board_.label(partner);
    const std::uint32_t size = board_.size_of(group);
    if (changed_[group] > 0 || grown_[group] > 0 || changed_[target] > 0 ||
        2 * grown_[target] >= board_.size_of(target) || !board_.may_join(group, target))
      return;
    const std::vector<Node> items(board_.members(group).begin(), board_.members(group).end());
    board_.join(group, target);
    grown_[target] += size;
    changed_[group] = 1;
    report(items, group);
  }

  void leave(const std::vector<Node>& part) {
    const Cluster group = board_.label(part[0]);
    board_.detach(part);
    changed_[group] += u32(part.size());
    changed_[board_.label(part[0])] = u32(part.size());
    report(part, group);
  }

  void report(std::span<const Node> items, Cluster from) {
    for (const Node item : items) agenda_.moved(item, from);
    moved_.insert(moved_.end(), items.begin(), items.end());
  }

  Board& board_;
  Agenda& agenda_;
  std::vector<std::uint32_t> changed_, grown_;  ///< by group: the items that left, and that came
  std::vector<Node> moved_;
};

/// Those who leave come before those who join.
void sort_surest_first(std::vector<Asker>& askers, std::span<const Proposal> proposals) {
  std::vector<std::uint64_t> keys(askers.size());
  parallel_each(askers.size(), [&](std::size_t i) {
    const Proposal& proposal = proposals[askers[i]];
    // The bits of numbers from 0 on are in their order, and the first of them is always 0.
    keys[i] = std::uint64_t{proposal.kind != Proposal::leave} << 63 |
              std::uint64_t{std::bit_cast<std::uint32_t>(proposal.doubt)} << 32 | askers[i];
  });
  parallel_sort(keys);
  std::ranges::transform(keys, askers.begin(), [](std::uint64_t key) { return u32(key); });
}

}  // namespace

void settle(Board& board, Agenda& agenda, Patience patience, int passes) {
  const std::span<const Proposal> proposals = agenda.proposals();
  const auto is_ready = [&](Asker asker) {
    const Proposal& proposal = proposals[asker];
    if (proposal.kind == Proposal::none || board.groups() <= patience.groups ||
        (proposal.kind != Proposal::leave && proposal.doubt > patience.doubt))
      return false;
    if (proposal.kind == Proposal::presume) return proposal.caution > patience.caution;
    const bool single = asker >= board.size() || board.size_of(asker) == 1;
    return proposal.value <= (single ? patience.single : patience.group);
  };
  // What was proposed some time ago must be weighed again first.
  for (const Asker asker : parallel_filter<Asker>(agenda.proposing(), is_ready)) agenda.wake(asker);
  for (int pass = 0;; ++pass) {
    std::vector<Asker> ready = parallel_filter<Asker>(agenda.update(), is_ready);
    if (pass == passes || ready.empty()) return;
    sort_surest_first(ready, proposals);
    std::vector<Cluster> targets(ready.size());
    parallel_each(ready.size(),
                  [&](std::size_t i) { targets[i] = board.label(proposals[ready[i]].partner); });
    Pass moves(board, agenda);
    for (std::size_t i = 0; i < ready.size() && board.groups() > patience.groups; ++i) {
      if (i % moves_per_fetch == 0)
        moves.prefetch(std::span(ready).subspan(i, std::min(moves_per_fetch, ready.size() - i)));
      if (board.label(proposals[ready[i]].partner) == targets[i]) moves.make(ready[i]);
      agenda.wake(ready[i]);
    }
    if (!moves.finish()) passes = pass + 1;
  }
}

}  // namespace hearsay::guided
