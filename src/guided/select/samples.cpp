#include "guided/select/samples.hpp"

#include "guided/select/chooser.hpp"
#include "support/best.hpp"

namespace hearsay::guided {
namespace {

constexpr std::size_t least_checked = 3;  // members, so that a yes can be followed up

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

Wave sample_of_hints(const Board& board, std::size_t count, Random& random) {
  Chooser chooser(board, 2 * count, random);
  chooser.add_controls(count);
  const std::size_t controls = chooser.size();
  for (std::size_t draw = 0;
       draw < Chooser::most_draws * count && chooser.size() < controls + count; ++draw) {
    const Node item = node(random.below(board.size()));
    const std::span<const Hint> near = board.hints.of(item);
    if (!near.empty()) chooser.add(item, near[random.below(near.size())].other);
  }
  return {std::move(chooser.pairs), controls};
}

std::vector<NodePair> random_pairs(const Board& board, std::size_t count, Random& random) {
  Chooser chooser(board, count, random);
  chooser.add_controls(count);
  return std::move(chooser.pairs);
}

std::vector<NodePair> unlikely_hints(const Board& board, std::size_t count, Random& random) {
  Chooser chooser(board, count, random);
  chooser.add_unlikely(count);
  return std::move(chooser.pairs);
}

std::vector<NodePair> spot_checks(const Board& board, std::size_t count, Random& random) {
  constexpr std::size_t most_likest = 8;  // if all get a yes, that is no chance error
  Chooser chooser(board, count, random);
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
  Chooser chooser(board, count, random);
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
