#include "guided/state/board.hpp"

namespace hearsay::guided {
namespace {

constexpr std::uint32_t usual_replies = 4;  // most items get no more
constexpr std::size_t answers_ahead = 8;    // which cover the latency of memory

}  // namespace

Board::Board(const Problem& problem, const Hints& likely_pairs)
    : hints(likely_pairs),
      team(*problem.team),
      rows(hints.recorded() ? std::optional(Rows(hints)) : std::nullopt),
      counsel(problem.advice != nullptr ? std::optional(Counsel(*problem.advice, hints.order()))
                                        : std::nullopt),
      previous_(problem.previous),
      pairs_only_(problem.options.one_to_one && hints.constraints().files() <= 2),
      bounds_(hints.constraints(), hints.size()),
      labels_(indices(hints.size())),
      kept_(previous_ != nullptr ? size() : 0),
      sizes_(size(), 1),
      places_(size()),
      inside_(size()),
      welded_(size()),
      members_(size(), 1),
      replies_(size(), problem.policy.left().queries >= size() ? usual_replies : 0) {
  parallel_each(size(), [&](std::size_t item) { members_.push_back(item, node(item)); });
  for (Node item{}; rows && item < size(); ++item) bulks_.push_back(rows->bulk(item));
  if (previous_ == nullptr) return;
  std::vector<Cluster> homes(size(), alone);
  for (Node item{}; item < size(); ++item) {
    const Cluster old = kept(item);
    if (old == alone) continue;
    kept_[item] = 1;
    homes[old] == alone ? void(homes[old] = item) : join(item, homes[old]);
  }
  for (const AnsweredPair& pair : previous_->heard.barred) vouch(hints.order().inner(pair), true);
  std::vector<NodeAnswer> earlier;
  for (const AnsweredPair& given : previous_->heard.answers) {
    const NodeAnswer pair = hints.order().inner(given);
    if (may_ask(pair.a, pair.b)) earlier.push_back(pair);
  }
  record(earlier);
}

const Reply* Board::find(Node a, Node b) const {
  if (replies_[a].size() > replies_[b].size()) std::swap(a, b);
  const auto found = std::ranges::find(replies(a), b, &Reply::other);
  return found == replies(a).end() ? nullptr : &*found;
}

bool Board::may_ask(Node a, Node b) const {
  return a != b && hints.constraints().may_pair(a, b) && find(a, b) == nullptr &&
         (!hints.closed() || hints.find(a, b) != nullptr);
}

bool Board::may_join(Cluster group, Cluster target) const {
  if (!may_merge(group, target)) return false;
  return std::ranges::none_of(members(group), [&](Node item) {
    return std::ranges::any_of(replies(item), [&](const Reply& reply) {
      return reply.certain && reply.answer == Answer::no && label(reply.other) == target;
    });
  });
}

bool Board::may_part(std::span<const Node> part) const {
  if (!has_old(label(part[0]))) return true;
  std::vector<Cluster> leaving;
  for (const Node item : part) leaving.push_back(kept(item));
  std::ranges::sort(leaving);
  return std::ranges::none_of(members(label(part[0])), [&](Node item) {
    return kept(item) != alone && !std::ranges::binary_search(part, item) &&
           std::ranges::binary_search(leaving, kept(item));
  });
}

void Board::vouch(NodeAnswer fact, bool certain) {
  if (find(fact.a, fact.b) == nullptr) {
    record({&fact, 1});
    history_.pop_back();
  }
  const Answer before = find(fact.a, fact.b)->answer;
  for (const auto [item, other] : {NodePair{fact.a, fact.b}, NodePair{fact.b, fact.a}}) {
    Reply& reply = *std::ranges::find(replies_[item], other, &Reply::other);
    reply.answer = fact.answer;
    reply.certain = certain;
  }
  if (label(fact.a) != label(fact.b)) return;
  inside_[label(fact.a)].add(before, -1);
  inside_[label(fact.a)].add(fact.answer);
}

void Board::record(std::span<const NodeAnswer> answers) {
  constexpr std::size_t pairs_per_task = 1024;
  history_.insert(history_.end(), answers.begin(), answers.end());
  std::vector<std::uint8_t> likeness(answers.size());
  parallel_chunks(answers.size(), pairs_per_task, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i)
      likeness[i] = static_cast<std::uint8_t>(
          std::lround(hints.similarity(answers[i].a, answers[i].b) * UINT8_MAX));
  });
  for (std::size_t i = 0; i < answers.size(); ++i) {
    const NodeAnswer& soon = answers[std::min(i + answers_ahead, answers.size() - 1)];
    for (const Node item : {soon.a, soon.b})
      hearsay::prefetch(replies_[item].data() + replies_[item].size());
    const auto [a, b, answer] = answers[i];
    const bool fair = real(std::min(size_of(label(a)), size_of(label(b)))) >= large_side;
    replies_.push_back(a, {b, answer, likeness[i], false, fair});
    replies_.push_back(b, {a, answer, likeness[i], false, fair});
    if (label(a) == label(b)) inside_[label(a)].add(answer);
  }
}

void Board::move(Node item, Cluster target) {
  const Cluster old = std::exchange(labels_[item], target);
  bounds_.move(item, old, target);
  for (const Reply& reply : replies(item)) {
    if (label(reply.other) == old) inside_[old].add(reply.answer, -1);
    if (label(reply.other) == target) inside_[target].add(reply.answer);
  }
  if (rows) {
    bulks_[old].add(rows->bulk(item), -1);
    bulks_[target].add(rows->bulk(item));
  }
  if (kept(item) != alone) {
    --kept_[old];
    ++kept_[target];
  }
  const Node last = members_[old].back();
  members_[old][places_[last] = places_[item]] = last;
  members_.pop_back(old);
  if (sizes_[old] == Neighbours::most) --filling_;
  if (--sizes_[old] == 0) vacant_.push_back(old);
  places_[item] = sizes_[target]++;
  if (sizes_[target] == Neighbours::most) ++filling_;
  members_.push_back(target, item);
}

void Board::join(Cluster group, Cluster target) {
  welded_.set(target, is_welded(target) || is_welded(group));
  while (size_of(group) > 0) move(members_[group].back(), target);
}

void Board::detach(std::span<const Node> part) {
  const Cluster group = vacant_.back();
  vacant_.pop_back();
  welded_.set(group, false);
  for (const Node item : part) move(item, group);
}

}  // namespace hearsay::guided
