// Makes the groups obey the certain answers. That comes after the oracle has had its say, since a
// certain answer shows that something is wrong, and only the other answers can show what.
#include "guided/select/moves.hpp"

#include <set>

namespace hearsay::guided {
namespace {

constexpr double clearly_apart = 0.01;    // odds; a review seldom offers a join that is less likely
constexpr std::size_t least_listed = 32;  // tied items, which take no time to weigh

class Corrector {
 public:
  Corrector(Board& board, Survey& survey, Agenda& agenda)
      : board_(board), survey_(survey), agenda_(agenda) {}

  /// Either item may be in the group by mistake, alone or with a part that grew around it.
  void separate(Node a, Node b) {
    std::vector<std::vector<Node>> parts{bound_to(a), bound_to(b)};
    for (const Node seed : {a, b}) {
      if (board_.size_of(board_.label(a)) < least_to_cut) break;
      std::vector<Node> part = find_part(board_, seed);
      if (std::ranges::binary_search(part, a) != std::ranges::binary_search(part, b))
        parts.push_back(std::move(part));
    }
    detach(std::ranges::min(parts, {},
                            [&](const std::vector<Node>& part) { return odds_of_staying(part); }));
  }

  /// Either the two groups are one, or one of the items is in the wrong one.
  void unite(Node a, Node b) {
    if (board_.size_of(board_.label(a)) > board_.size_of(board_.label(b))) std::swap(a, b);
    const Cluster small = board_.label(a);
    const double whole = survey_.odds_of(board_.members(small), board_.label(b));
    const auto odds_of_moving = [&](Node item, Node other) {
      // Many more than the smaller group has are not the ones to move, and take long to list.
      const std::size_t most = least_listed + board_.size_of(small);
      const std::vector<Node> part = bound_to(item, most);
      return part.size() > most || part.size() == board_.size_of(board_.label(item))
                 ? 0
                 : survey_.odds_of(part, board_.label(other)) / odds_of_staying(part);
    };
    const double first = odds_of_moving(a, b);
    const double second = odds_of_moving(b, a);
    const bool as_wholes = may_join(a, b) && whole >= std::max(first, second);
    if (first < second) std::swap(a, b);
    if (!as_wholes) detach(bound_to(a));
    if (!may_join(a, b)) detach(bound_to(b));
    if (as_wholes && board_.size_of(small) > 1 && whole < 1) {
      board_.weld(board_.label(b));
      if (whole < clearly_apart)
        std::ranges::copy(
            board_.members(small),
            std::back_inserter(forced.emplace_back(ForcedJoin{{a, b}, {a, b}}).doubted));
    }
    const Cluster group = board_.label(a);
    const std::vector<Node> items(board_.members(group).begin(), board_.members(group).end());
    board_.join(group, board_.label(b));
    report(items, group);
  }

  std::vector<ForcedJoin> forced;

 private:
  /// The members of the item's group that certain yeses tie to it, with itself, sorted. Once they
  /// are more than `most`, the rest are left out.
  [[nodiscard]] std::vector<Node> bound_to(Node item, std::size_t most = SIZE_MAX) const {
    std::set<Node> found{item};
    for (std::vector<Node> open{item}; !open.empty();) {
      const Node next = open.back();
      open.pop_back();
      for (const Reply& reply : board_.replies(next)) {
        if (reply.certain && reply.answer == Answer::yes &&
            board_.label(reply.other) == board_.label(item) && found.insert(reply.other).second)
          open.push_back(reply.other);
        if (found.size() > most) return {found.begin(), found.end()};
      }
    }
    return {found.begin(), found.end()};
  }

  [[nodiscard]] bool may_join(Node a, Node b) const {
    return board_.may_join(board_.label(a), board_.label(b));
  }

  double odds_of_staying(std::span<const Node> part) {
    return survey_.odds_of(part, board_.label(part[0]));
  }

  void detach(const std::vector<Node>& part) {
    const Cluster group = board_.label(part[0]);
    if (part.size() == board_.size_of(group)) return;
    board_.detach(part);
    report(part, group);
  }

  void report(std::span<const Node> items, Cluster from) {
    for (const Node item : items) agenda_.moved(item, from);
    agenda_.spread(items);
  }

  Board& board_;
  Survey& survey_;
  Agenda& agenda_;
};

}  // namespace

std::vector<ForcedJoin> obey(Board& board, Survey& survey, Agenda& agenda,
                             std::span<const NodeAnswer> facts) {
  for (const NodeAnswer& fact : facts) {
    board.vouch(fact, true);
    for (const Node item : {fact.a, fact.b}) agenda.moved(item, board.label(item));
  }
  Corrector corrector(board, survey, agenda);
  // A cut may part a certain yes, and a join never goes against a certain no. So noes come first.
  for (const auto& [a, b, answer] : facts) {
    if (answer == Answer::no && board.label(a) == board.label(b)) corrector.separate(a, b);
  }
  for (const auto& [a, b, answer] : facts) {
    if (answer == Answer::yes && board.label(a) != board.label(b)) corrector.unite(a, b);
  }
  return std::move(corrector.forced);
}

}  // namespace hearsay::guided
