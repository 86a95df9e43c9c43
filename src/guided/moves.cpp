#include "guided/moves.hpp"

namespace hearsay::guided {
namespace {

/// So many of a group's members may leave at once. More could each be right only if the others
/// stay.
constexpr std::uint32_t members_per_leaver = 8;

/// One round of moves. Each was weighed on the groups as they stood, so a group that has changed
/// much takes no further part. That also keeps likely joins from forming an unlikely chain.
class Pass {
 public:
  Pass(Board& board, Agenda& agenda)
      : board_(board), agenda_(agenda), changed_(board.size()), grown_(board.size()) {}

  bool make(Asker asker) {
    const Proposal& proposal = agenda_.proposals()[asker];
    if (proposal.kind != Proposal::leave)
      return !is_leaving(board_.label(proposal.partner), proposal) && join(asker, proposal.partner);
    if (asker < board_.size()) return changed_[asker] == 0 && leave(agenda_.weakest_part(asker));
    const Item item = u32(asker - board_.size());
    const Cluster group = board_.label(item);
    return changed_[group] * members_per_leaver < board_.size_of(group) &&
           board_.size_of(group) > 1 && leave({item});
  }

 private:
  /// Whether the target is surer to join a larger group, against which the proposer is then
  /// weighed.
  [[nodiscard]] bool is_leaving(Cluster target, const Proposal& proposal) const {
    const Proposal& theirs = agenda_.proposals()[target];
    return theirs.kind == Proposal::join && theirs.doubt < proposal.doubt &&
           board_.size_of(board_.label(theirs.partner)) > board_.size_of(target);
  }

  bool join(Cluster group, Item partner) {
    const Cluster target = board_.label(partner);
    const std::uint32_t size = board_.size_of(group);
    if (changed_[group] > 0 || grown_[group] > 0 || changed_[target] > 0 ||
        2 * grown_[target] >= board_.size_of(target) || !board_.may_join(group, target))
      return false;
    const std::vector<Item> items(board_.members(group).begin(), board_.members(group).end());
    board_.join(group, target);
    grown_[target] += size;
    changed_[group] = 1;
    for (const Item item : items) agenda_.moved(item, group);
    return true;
  }

  bool leave(const std::vector<Item>& part) {
    const Cluster group = board_.label(part[0]);
    board_.detach(part);
    changed_[group] += u32(part.size());
    changed_[board_.label(part[0])] = u32(part.size());
    for (const Item item : part) agenda_.moved(item, group);
    return true;
  }

  Board& board_;
  Agenda& agenda_;
  std::vector<std::uint32_t> changed_, grown_;  ///< by group: the items that left, and that came
};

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
  for (Asker asker = 0; asker < agenda.size(); ++asker) {
    if (is_ready(asker)) agenda.wake(asker);
  }
  for (int pass = 0;; ++pass) {
    std::vector<Asker> ready = agenda.update();
    std::erase_if(ready, [&](Asker asker) { return !is_ready(asker); });
    if (pass == passes || ready.empty()) return;
    std::ranges::stable_sort(ready, std::greater(), [&](Asker asker) {
      return std::pair(proposals[asker].kind == Proposal::leave, -proposals[asker].doubt);
    });
    std::vector<Cluster> targets(ready.size());
    std::ranges::transform(ready, targets.begin(),
                           [&](Asker asker) { return board.label(proposals[asker].partner); });
    Pass moves(board, agenda);
    bool any = false;
    for (std::size_t i = 0; i < ready.size() && board.groups() > patience.groups; ++i) {
      any |= board.label(proposals[ready[i]].partner) == targets[i] && moves.make(ready[i]);
      agenda.wake(ready[i]);
    }
    if (!any) passes = pass + 1;
  }
}

}  // namespace hearsay::guided
