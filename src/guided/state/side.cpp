#include "guided/state/side.hpp"

namespace hearsay::guided {
namespace {

constexpr std::size_t slots_per_bond = 4, first_slots = 256;  // enough for most single items
constexpr float widest_best = 6;    // spreads; no weight is known beyond them
constexpr float imagined_noes = 2;  // so that one yes is not all
constexpr float least_alike = 4;    // spreads below the middle, where similarity begins to tell
// The log-odds of a usual score, and of a sure one.
constexpr float plain_lean = 2, widest_lean = 4;
// These are taken from their features, so that the weight of `constant` is that of a usual test.
constexpr float usual_standing = 2, usual_shared = 0.3F, usual_log_share = -1.5F, usual_votes = 3;
constexpr float exact_margin = 0.03F;       // keeps `near_exact` finite for equal records
constexpr float least_identical = 0.9999F;  // beyond rounding
constexpr float unlisted_rank = Neighbours::most + 4;  // most who are left out only just are

constexpr float widest_score = 13, score_unit = 4;  // nats
/// Two sides count so many pairs for each item of the smaller, though fewer be listed.
constexpr float least_pairs = 1.5F;

const auto chance_by_score = [] {
  std::array<float, UINT8_MAX + 1> chances{};
  for (std::size_t bits = 0; bits < chances.size(); ++bits)
    chances[bits] = 1 / (1 + quick_exp(-Hint{.score = static_cast<std::int8_t>(bits)}.log_odds()));
  return chances;
}();

float lean_of(Answer answer) {
  if (!is_graded(answer)) return 0;
  return std::clamp(log_odds_of(answer), -widest_lean, widest_lean) -
         (leans_yes(answer) ? plain_lean : -plain_lean);
}

/// An item that gets a false no from one part of its cluster goes to another, so two parts have far
/// more noes between them than inside. The answers that sorted them therefore count only as a few.
Answers said_between_large(const Bond& bond) {
  constexpr std::int32_t most_sorting = 4;
  const Answers sorting =
      Answers{bond.said.yes - bond.fair.yes, bond.said.no - bond.fair.no}.at_most(most_sorting);
  return {bond.fair.yes + sorting.yes, bond.fair.no + sorting.no};
}

/// A hint's share of an item's votes for the single items that it has not been asked about.
float share_among_free(const Board& board, const Hint& hint, Node item, Node other) {
  // A record of a short file may be listed by thousands. Beyond these, one stands for ever more.
  constexpr std::size_t all_counted = 64, rivals_per_step = 4;
  const std::span<const Hint> rivals = board.hints.of(item);
  float all = board.hints.vote(hint);
  for (std::size_t i = 0, step = 1; i < rivals.size(); i += step) {
    const Hint& rival = rivals[i];
    step = i < all_counted ? 1 : std::min(i / rivals_per_step, rivals.size() - i);
    if (rival.other != other && board.size_of(board.label(rival.other)) == 1 &&
        board.find(item, rival.other) == nullptr)
      all += static_cast<float>(step) * board.hints.vote(rival);
  }
  return board.hints.vote(hint) / all;
}

void describe_aspects(std::span<const Closeness> aspects, float similarity,
                      Comparison& comparison) {
  for (const Closeness closeness : aspects) {
    const std::span x = std::span(comparison.features).subspan(comparison.used, per_aspect);
    comparison.used += per_aspect;
    x[missing] = closeness.level == Closeness::missing ? 1 : 0;
    x[equal] = closeness.level == Closeness::full ? 1 : 0;
    x[agrees] = x[missing] > 0 ? 0 : closeness.similarity() - similarity;
  }
}

}  // namespace

inline std::size_t Side::slot_of(Cluster group) const {
  const std::size_t mask = slots_.size() - 1;
  std::size_t slot = (group * 0x9e3779b97f4a7c15ULL >> 32) & mask;
  while (slots_[slot] != 0 && bonds_[slots_[slot] - 1].group != group) slot = (slot + 1) & mask;
  return slot;
}

void Side::grow_slots() {
  slots_.assign(slots_per_bond * slots_.size(), 0);
  for (std::size_t i = 0; i < bonds_.size(); ++i) slots_[slot_of(bonds_[i].group)] = u32(i + 1);
}

[[gnu::always_inline]] inline Bond& Side::at(Cluster group, Node holder, Node partner) {
  std::uint32_t& place = slots_[slot_of(group)];
  if (place != 0) return bonds_[place - 1];
  place = u32(bonds_.size() + 1);
  bonds_.push_back({group, holder, partner});
  board_->prefetch_size(group);
  if (slots_per_bond * bonds_.size() > slots_.size()) grow_slots();
  return bonds_.back();
}

void Side::add(Node item, const Reply& reply, Cluster group) {
  Bond& bond = at(group, item, reply.other);
  refused_votes_ -= bond.refused() ? bond.votes : 0;
  ++bond.asked;
  bond.said.add(reply.answer);
  if (reply.fair) bond.fair.add(reply.answer);
  all_said_.add(reply.answer);
  bond.asked_similarities += reply.similarity();
  bond.lean += lean_of(reply.answer);
  bond.new_yes |=
      leans_yes(reply.answer) && std::max(board_->kept(item), board_->kept(reply.other)) == alone;
  if (reply.certain) (reply.answer == Answer::yes ? bond.bound : bond.barred) = true;
  refused_votes_ += bond.refused() ? bond.votes : 0;
}

bool Side::is_current() const {
  return std::ranges::all_of(bonds_, [&](const Bond& bond) {
    const Cluster now = board_->label(bond.partner);
    return now == bond.group || (board_->size_of(bond.group) < items_.size() &&
                                 (bond.asked == 0 || board_->size_of(now) < items_.size()));
  });
}

void Side::gather(const Board& board, std::span<const Node> items) {
  board_ = &board;
  items_ = items;
  bonds_.clear();
  ranked.clear();
  all_said_ = {};
  bulk_ = {};
  all_votes_ = refused_votes_ = 0;
  slots_.assign(first_slots, 0);
  const Cluster own = group();
  const bool whole = items.size() == board.size_of(own);
  // Which hints leave the side is hard to predict, so they are picked out without a branch.
  const auto for_each_leaving = [&](const auto ties, const auto& visit) {
    leaving_.resize(std::max(leaving_.size(), ties.size() + 1));
    std::size_t count = 0;
    for (std::size_t i = 0; i < ties.size(); ++i) {
      const Cluster label = board.label(ties[i].other);
      leaving_[count] = {u32(i), label};
      count += u32(label != own) | u32(!whole);
    }
    for (const auto& [i, label] : std::span(leaving_).first(count)) {
      if (items.size() == 1 || label != own || !std::ranges::binary_search(items, ties[i].other))
        visit(ties[i], label);
    }
  };
  for (std::size_t i = 0; i < items.size(); ++i) {
    if (i + items_ahead < items.size()) board.prefetch(items[i + items_ahead]);
    if (i + 1 < items.size()) board.prefetch_labels(items[i + 1]);
    const Node item = items[i];
    if (board.rows) bulk_.add(board.rows->bulk(item));
    for_each_leaving(board.hints.of(item), [&](const Hint& hint, Cluster label) {
      Bond& bond = at(label, item, hint.other);
      if (hint.similarity > bond.best)
        std::tie(bond.nearest, bond.best, bond.holder, bond.partner) =
            std::tuple(&hint, hint.similarity, item, hint.other);
      ++bond.hints;
      bond.listings += u32(hint.rank != Hint::unranked) + u32(hint.back_rank != Hint::unranked);
      const float vote = board.hints.vote(hint);
      bond.votes += vote;
      all_votes_ += vote;
      bond.similarities += hint.similarity;
      bond.chances += chance_by_score[static_cast<std::uint8_t>(hint.score)];
      bond.score = std::max(bond.score, hint.score);
      if (board.counsel) board.counsel->add(item, hint.other, bond.counselled);
    });
  }
  for (const Node item : items) {
    for_each_leaving(board.replies(item),
                     [&](const Reply& reply, Cluster label) { add(item, reply, label); });
  }
}

void Side::keep(Archive& archive, const Board& board, Cluster group) {
  board_ = &board;
  items_ = board.members(group);
  archive(ranked, bonds_, slots_, all_said_, bulk_, all_votes_, refused_votes_);
  for (Bond& bond : bonds_) {
    if (bond.nearest != nullptr) bond.nearest = board.hints.find(bond.holder, bond.partner);
  }
}

void Side::prefetch(const Bond& bond) const {
  hearsay::prefetch(&board_->hints.around(bond.partner));
  if (board_->size_of(bond.group) > 1) board_->prefetch_inside(bond.group);
}

Bond Side::bond_with(Cluster group) const {
  const std::uint32_t place = slots_[slot_of(group)];
  return place != 0 ? bonds_[place - 1] : Bond{group, items_[0], board_->members(group)[0]};
}

std::uint32_t Side::size_beside(Cluster other) const {
  return board_->size_of(other) - (other == group() ? u32(items_.size()) : 0);
}

Comparison Side::compare(const Bond& bond, std::optional<float> next) const {
  const std::uint32_t others = size_beside(bond.group);
  Comparison comparison{.setting = {.items = static_cast<float>(items_.size()),
                                    .third = items_.size() == 1 && others == 2},
                        .said = bond.said};
  if (real(std::min<std::size_t>(items_.size(), others)) >= large_side && !board_->hints.closed())
    comparison.said = said_between_large(bond);
  if (others > 1) {
    const Answers inside = board_->inside(bond.group);
    const Answers across = bond.group == group() ? bond.said : Answers();
    // A small group exists because of its yeses. A large one asked its members until they joined.
    const auto making = static_cast<std::int32_t>(real(others) > large_side ? 0 : others - 1);
    comparison.setting.inside = {std::max(0, inside.yes - across.yes - making),
                                 inside.no - across.no};
  }
  const float pairs = static_cast<float>(bond.asked + (next ? 1 : 0));
  comparison.setting.similarity =
      pairs > 0 ? (bond.asked_similarities + next.value_or(0)) / pairs : std::max(bond.best, 0.0F);
  if (bond.asked > 0) comparison.features[lean] = bond.lean / static_cast<float>(bond.asked);
  if (const std::optional<Rows>& rows = board_->rows; rows && bond.nearest != nullptr) {
    comparison.offset = static_cast<float>(log_odds_by(*rows, bond));
  } else if (bond.nearest != nullptr) {
    describe_hints(bond, comparison);
  } else {
    comparison.offset = quick_log(static_cast<float>(real(others) / real(board_->size())));
    const float above =
        (comparison.setting.similarity - board_->hints.middle()) / board_->hints.spread();
    comparison.features[unhinted] = std::clamp(above + least_alike, 0.0F, 2 * widest_best);
  }
  // Without scores, false yeses that only listed pairs draw would look just like their matches.
  if (!board_->hints.closed() && !board_->hints.scored()) comparison.setting.similarity = 0;
  return comparison;
}

double Side::log_odds_by(const Rows& rows, const Bond& bond) const {
  constexpr double least_votes = 0.02;  // so that rows which all say no have a share too
  Bulk others = board_->bulk(bond.group);
  if (bond.group == group()) others.add(bulk_, -1);
  const double share = (bond.votes + least_votes) / (all_votes_ + least_votes);
  // One to one, most rows lose only because an end is taken, so two free ends gain as others pair.
  constexpr double least_free = 0.1, free_ends = 2;
  const double free =
      !board_->pairs_only() ? 1 : 2 * real(board_->groups()) / real(board_->size()) - 1;
  return rows.log_odds(bulk_, others, {real(bond.hints), bond.votes, share}) -
         free_ends * std::log(std::max(least_free, free));
}

void Side::describe_hints(const Bond& bond, Comparison& comparison) const {
  const Hints& hints = board_->hints;
  const Hint& hint = *bond.nearest;
  const Surroundings& here = hints.around(bond.holder);
  const Surroundings& there = hints.around(bond.partner);
  const auto small = static_cast<float>(items_.size());
  const auto large = static_cast<float>(size_beside(bond.group));
  const float s = hint.similarity;
  const float unit = 1 / hints.spread();
  constexpr auto listed = static_cast<float>(Neighbours::most);
  const auto place = [](std::uint8_t rank) { return 1 + std::min<float>(rank, unlisted_rank); };
  auto& x = comparison.features;
  x[constant] = 1;
  const float highest =
      std::clamp(Hint{.score = bond.score}.log_odds(), -widest_score, widest_score);
  const float rows =
      std::max(static_cast<float>(bond.hints),
               std::min(small, large) * std::min(std::max(small, large), least_pairs));
  const float mean =
      rows == 1 ? highest
                : std::clamp(quick_log(bond.chances / std::max(rows - bond.chances, 1e-6F)),
                             -widest_score, widest_score);
  x[linkage] = hints.scored() ? mean / score_unit : 0;
  x[surest] = hints.scored() ? (highest - mean) / score_unit : 0;
  x[sure] = std::max(0.0F, x[linkage]);
  x[across] =
      (hints.constraints().mask(bond.holder) | hints.constraints().mask(bond.partner)) != 0 ? 1 : 0;
  x[best] = std::clamp((s - hints.middle()) * unit, -widest_best, widest_best);
  x[best_above] = std::max(x[best], 0.0F);
  x[near_exact] = (-quick_log(1 + exact_margin - s) - 1) * std::max(0.0F, 2 * s - 1);
  x[identical] = s >= least_identical ? 1 : 0;
  x[first_joined] = bond.counselled.joined / static_cast<float>(bond.hints);
  // It was not asked about all pairs of two groups, and a few of them say nearly as much.
  const float counselled = std::max(1.0F, bond.counselled.yes + bond.counselled.no);
  x[first_yes] = bond.counselled.yes / counselled;
  x[first_no] = bond.counselled.no / counselled;
  x[behind] = std::max((2 * s - here.first - there.first) * unit, -2 * widest_best);
  x[lead] = (std::max(0.0F, s - here.second) + std::max(0.0F, s - there.second)) * unit / 2;
  x[stands_out] =
      std::clamp((s - (here.far + there.far) / 2) * unit, -widest_best, 2 * widest_best) -
      usual_standing;
  x[ranks] = quick_log(place(hint.rank) * place(hint.back_rank));
  x[shared] = static_cast<float>(hint.shared) / Hint::near_count - usual_shared;
  x[votes] = quick_log(bond.votes / small);
  x[density] = quick_log(static_cast<float>(bond.listings) / (2 * small * std::min(large, listed)));
  x[mean_gap] = (bond.similarities / static_cast<float>(bond.hints) - s) * unit;
  x[loose_ends] = static_cast<float>(all_said_.yes - bond.said.yes) /
                  (static_cast<float>(all_said_.total() - bond.said.total()) + imagined_noes);
  describe_aspects(hints.closeness(hint), s, comparison);
  // One to one, a pair's only rivals are the partners that are still free, at either end.
  if (board_->pairs_only())
    x[vote_share] = 2 + quick_log(share_among_free(*board_, hint, bond.holder, bond.partner) *
                                  share_among_free(*board_, hint, bond.partner, bond.holder));
  if (small * large == 1) return;
  const float open =
      std::max(bond.votes, all_votes_ - refused_votes_ + (bond.refused() ? bond.votes : 0));
  x[vote_share] = quick_log(bond.votes / open) - usual_log_share;
  comparison.share = bond.votes / open;
  x[small_size] = quick_log(small);
  x[large_size] = quick_log(large);
  x[small_is_group] = small > 1 ? 1 : 0;
  x[large_is_group] = large > 1 ? 1 : 0;
  x[leaving] = small > 1 ? quick_log(all_votes_ / small / usual_votes) : 0;
  // These two are scaled to about the range of the features that they modify.
  x[best_by_size] = (x[best] + 1) * std::min(x[large_size], 2.0F) / 2;
  x[share_by_size] = x[vote_share] * x[large_size] / 3;
}

}  // namespace hearsay::guided
