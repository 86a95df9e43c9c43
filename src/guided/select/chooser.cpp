#include "guided/select/chooser.hpp"

namespace hearsay::guided {
namespace {

constexpr int items_per_pick = 16;  // of which the least alike pair is taken
/// An asker's tests go into one wave until one of them has this chance of making the others
/// needless.
constexpr double most_load = 0.3;
constexpr float sure_member = 0.9F;        // only those may test each other
constexpr std::uint32_t large_stake = 16;  // one question too many is then no loss

enum class End : std::uint8_t { nearest, farthest };

/// Of the hints at that end of some random items' lists, the one that lies furthest toward it.
NodePair extreme_hint(const Hints& hints, End end, int items, Random& random) {
  std::pair<float, NodePair> best{-INFINITY, {}};
  for (int draw = 0; draw < items; ++draw) {
    const Node item = node(random.below(hints.size()));
    const std::span<const Hint> near = hints.of(item);
    if (near.empty()) continue;
    const Hint& hint = end == End::nearest ? near.front() : near.back();
    const float toward = end == End::nearest ? hint.similarity : -hint.similarity;
    if (toward > best.first) best = {toward, {item, hint.other}};
  }
  return best.second;
}

/// An item in a large cluster may have only true hints, so several items are tried. Without scores,
/// any is as good as the first.
NodePair unlikely_hint(const Hints& hints, Random& random) {
  return extreme_hint(hints, End::farthest, hints.scored() ? items_per_pick : 1, random);
}

NodePair control_pair(const Hints& hints, Random& random) {
  if (hints.closed()) return unlikely_hint(hints, random);
  NodePair pair{node(random.below(hints.size())), node(random.below(hints.size()))};
  for (int draw = 0; draw < Chooser::most_draws && !hints.constraints().may_pair(pair.a, pair.b);
       ++draw)
    pair = {node(random.below(hints.size())), node(random.below(hints.size()))};
  return pair;
}

}  // namespace

void Chooser::add_controls(std::size_t count) {
  for (std::size_t i = 0; i < count; ++i) {
    const auto [a, b] = control_pair(board_.hints, random_);
    add(a, b);
  }
}

void Chooser::add_unlikely(std::size_t count) {
  for (std::size_t i = 0; i < count; ++i) {
    const auto [a, b] = unlikely_hint(board_.hints, random_);
    add(a, b);
  }
}

void Chooser::add_likely(std::size_t count) {
  constexpr int items = 256;  // which hold a duplicate even where one item in a hundred has one
  for (std::size_t i = 0; i < count; ++i) {
    const auto [a, b] = extreme_hint(board_.hints, End::nearest, items, random_);
    add(a, b);
  }
}

void Chooser::pose(const Test& test, std::size_t end) {
  double& load = loads_[test.asker];
  if (load >= most_load * haste_ * haste_) return;
  const Cluster other = board_.label(test.partner);
  if (test.kind == Test::join && std::exchange(compared_[pair_key(test.asker, other)], true))
    return;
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

void Chooser::finish() {
  for (const Node item : waiting_) {
    if (item != alone) draw({.kind = Test::stay, .holder = item}, board_.label(item));
  }
  waiting_.clear();
}

bool Chooser::pair_up(Node item) {
  if (board_.hints.closed()) return false;
  std::size_t& place = waits_at_[board_.label(item)];
  if (place == 0) {
    waiting_.push_back(item);
    place = waiting_.size();
    ++waiting_count_;
    return true;
  }
  if (!add(item, waiting_[place - 1])) return false;
  waiting_[std::exchange(place, 0) - 1] = node(alone);
  --waiting_count_;
  return true;
}

bool Chooser::draw(const Test& test, Cluster other) {
  const std::span<const Node> own = test.kind == Test::join  ? board_.members(test.asker)
                                    : test.kind == Test::cut ? std::span(test.part)
                                                             : std::span(&test.holder, 1);
  const std::span<const Node> others = board_.members(other);
  const auto add_across = [&](Node a, Node b) {
    return board_.label(b) == other && !std::ranges::binary_search(test.part, b) && add(a, b);
  };
  for (int attempt = 0; attempt < most_draws && !board_.hints.closed(); ++attempt) {
    const Node a = own[random_.below(own.size())];
    if (add_across(a, others[random_.below(others.size())])) return true;
  }
  const std::size_t start = random_.below(own.size());
  for (std::size_t i = 0; i < own.size(); ++i) {
    const Node a = own[(start + i) % own.size()];
    const bool found =
        board_.hints.closed()
            ? std::ranges::any_of(board_.hints.of(a),
                                  [&](const Hint& hint) { return add_across(a, hint.other); })
            : std::ranges::any_of(others, [&](Node b) { return add_across(a, b); });
    if (found) return true;
  }
  return false;
}

}  // namespace hearsay::guided
