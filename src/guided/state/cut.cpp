// A side grows from one member by always taking the member that it holds most tightly, as in Stoer
// and Wagner's minimum cut. It thus fills one cluster before it enters another, and the cut is the
// weakest of those that it passes.
#include "guided/state/cut.hpp"

#include <queue>

namespace hearsay::guided {
namespace {

// The rough weights that choose a cut; the model then judges it.
constexpr float nats_per_answer = 2, nats_per_log_vote = 1.5F, least_votes = 0.05F;
constexpr float answers_per_vote = 0.5F;
constexpr double most_change = 0.15;  // of a group's members and answers, while its cut is kept
constexpr float unbreakable = 1e4F;   // answers, for a certain one

struct Hold {
  float answers = 0, votes = 0;
  [[nodiscard]] float strength() const { return answers + answers_per_vote * votes; }
};

/// Calls visit(place, hold) for each hint and answer between the item and its own group.
template <class Visit>
void for_each_hold(const Board& board, Node item, bool heeds_oracle, Visit visit) {
  const Cluster own = board.label(item);
  for (const Hint& hint : board.hints.of(item)) {
    if (board.label(hint.other) == own)
      visit(board.place(hint.other), Hold{0, board.hints.vote(hint)});
  }
  for (const Reply& reply : board.replies(item)) {
    if (board.label(reply.other) != own || reply.answer == Answer::none ||
        !(heeds_oracle || reply.certain))
      continue;
    visit(board.place(reply.other),
          Hold{(reply.certain ? unbreakable : 1) * (leans_yes(reply.answer) ? 1.0F : -1.0F)});
  }
}

/// The member with the most noes from the others, which is likeliest to be in a wrong part.
Node most_refused(const Board& board, std::span<const Node> members) {
  const auto noes = [&](Node item) {
    return std::ranges::count_if(board.replies(item), [&](const Reply& reply) {
      return !leans_yes(reply.answer) && board.label(reply.other) == board.label(item);
    });
  };
  std::pair<std::ptrdiff_t, Node> most{-1, {}};
  for (const Node item : members) most = std::max(most, {noes(item), item});
  return most.second;
}

}  // namespace

std::vector<Node> find_part(const Board& board, Node seed, bool heeds_oracle) {
  const std::span<const Node> members = board.members(board.label(seed));
  std::vector<float> held(members.size());
  std::vector<bool> taken(members.size());
  std::priority_queue<std::pair<float, std::uint32_t>> queue;
  for (std::uint32_t place = 0; place < members.size(); ++place) queue.emplace(0, place);
  const std::uint32_t first = board.place(seed);
  queue.emplace(held[first] = 1, first);

  std::vector<Node> order;
  Hold across;
  std::pair<float, std::size_t> weakest{INFINITY, 2};
  while (order.size() + 2 < members.size()) {
    const auto [strength, next] = queue.top();
    queue.pop();
    if (taken[next] || strength < held[next]) continue;
    // Only a tighter hold is queued at once, so a looser one is queued now.
    if (strength > held[next]) {
      queue.emplace(held[next], next);
      continue;
    }
    taken[next] = true;
    order.push_back(members[next]);
    for_each_hold(board, members[next], heeds_oracle, [&](std::uint32_t place, Hold hold) {
      const float sign = taken[place] ? -1 : 1;
      across = {across.answers + sign * hold.answers, across.votes + sign * hold.votes};
      if (taken[place]) return;
      held[place] += hold.strength();
      if (hold.strength() > 0) queue.emplace(held[place], place);
    });
    const auto small = static_cast<float>(std::min(order.size(), members.size() - order.size()));
    const float nats =
        nats_per_answer * across.answers - quick_log(small) +
        nats_per_log_vote * quick_log(least_votes + std::max(0.0F, across.votes) / small);
    if (small > 1) weakest = std::min(weakest, {nats, order.size()});
  }
  for (std::uint32_t place = 0; place < members.size(); ++place) {
    if (!taken[place]) order.push_back(members[place]);
  }
  const auto cut = order.begin() + static_cast<std::ptrdiff_t>(weakest.second);
  2 * weakest.second <= members.size() ? order.erase(cut, order.end())
                                       : order.erase(order.begin(), cut);
  std::ranges::sort(order);
  return order;
}

const std::vector<Node>& Cuts::weakest_part(Cluster group) {
  std::unique_ptr<Found>& found = found_[group];
  const auto is_near = [](auto now, auto then) {
    return std::abs(real(now) - real(then)) <= most_change * real(then);
  };
  const Answers inside = board_.inside(group);
  if (!found || !is_near(board_.size_of(group), found->size) ||
      !is_near(inside.yes, found->inside.yes) || !is_near(inside.no, found->inside.no) ||
      !is_inside(found->part, group)) {
    found = std::make_unique<Found>(
        Found{find_part(board_, most_refused(board_, board_.members(group))), board_.size_of(group),
              inside});
    for (const Node item : found->part) {
      for (const Reply& reply : board_.replies(item)) {
        if (reply.answer != Answer::none && board_.label(reply.other) == group &&
            !std::ranges::binary_search(found->part, reply.other))
          ++found->across;
      }
    }
  }
  return found->part;
}

std::span<const Node> Cuts::part_between(Node a, Node b) const {
  const Cluster group = board_.label(a);
  if (!found_[group] || !is_inside(found_[group]->part, group)) return {};
  const std::span<const Node> part = found_[group]->part;
  return std::ranges::binary_search(part, a) != std::ranges::binary_search(part, b)
             ? part
             : std::span<const Node>();
}

bool Cuts::is_inside(std::span<const Node> part, Cluster group) const {
  return 2 * part.size() <= board_.size_of(group) &&
         std::ranges::all_of(part, [&](Node item) { return board_.label(item) == group; });
}

void Cuts::keep(Archive& archive) {
  std::vector<Cluster> groups = parallel_filter<Cluster>(
      indices(found_.size()), [&](Cluster group) { return found_[group] != nullptr; });
  archive(groups);
  for (const Cluster group : groups) {
    if (!found_[group]) found_[group] = std::make_unique<Found>();
    auto& [part, size, inside, across] = *found_[group];
    archive(part, size, inside, across);
  }
}

bool Cuts::has_held(Cluster group, Answers across) {
  if (across.total() == found_[group]->across) return false;
  found_[group].reset();
  return true;
}

}  // namespace hearsay::guided
