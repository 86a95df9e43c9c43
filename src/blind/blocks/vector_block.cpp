#include "blind/blocks/vector_block.hpp"

#include <utility>

#include "blind/blocks/budget_control.hpp"
#include "support/numbers.hpp"
#include "support/random.hpp"

namespace hearsay::blind {
namespace {

using kernels::padding;

// An epoch waits until the searchers are this many times fewer than the paired items, since
// whoever misses it loses partners. Pairing ends when that few of the block are left.
constexpr std::size_t wait_ratio = 24;
constexpr std::size_t remnant_ratio = 100;
/// The share of a tight budget that is kept for those few, who finish without partners. The higher
/// the goal, the less a larger reserve costs in errors.
constexpr double least_reserve = 0.013, reserve_per_nat = 0.0022;

constexpr std::size_t ahead = 12;  // leavers whose state is fetched early

}  // namespace

void VectorBlock::WalkerColumns::resize(std::size_t size) {
  item.resize(size);
  member.resize(size);
  walk.resize(size);
  for (Column<std::int32_t>* column : {&visit, &next, &span}) column->resize(size);
}

inline void VectorBlock::WalkerColumns::move(std::size_t from, std::size_t to) {
  item[to] = item[from];
  member[to] = member[from];
  visit[to] = visit[from];
  next[to] = next[from];
  span[to] = span[from];
  walk[to] = walk[from];
}

void VectorBlock::start(const BlockTask& task) {
  const Schedule& schedule = *schedule_;
  const std::size_t size = task.layout->positions();
  walkers_.resize(size + padding);
  left_.resize(size + padding);
  left_odds_.resize(size + padding);
  paused_.resize(size);
  falls_.assign(size, 0);
  pasts_.resize(size);
  no_answers_.resize(size + padding, Answer::none);
  lines_.resize(2 * schedule.known.pools.size() + 1);
  for (Line& line : lines_) line.clear();
  searching_ = joining_ = paired_ = 0;
  turning_ = false;
  goal_ = schedule.goal;
  pairing_ = schedule.entry < goal_;
  const std::vector<Group>& pools = schedule.known.pools;
  pools_.assign((pools.size() + 1) * schedule.stride, kernels::no_member);
  for (std::size_t c = 0; c < pools.size(); ++c)
    copy_pool(pools[c], mix(task.seed + task.index) + c, &pools_[c * schedule.stride]);

  begin(task, pools.size(), walkers_.item.data());
  joining_ = size_;
  std::fill_n(walkers_.walk.begin(), joining_, 1.0F);
  std::fill_n(walkers_.next.begin(), joining_, -1);
  std::fill_n(walkers_.visit.begin(), joining_, 0);
  std::fill_n(walkers_.span.begin(), joining_, 0);
}

void VectorBlock::place(Item item, Cluster cluster, float odds) {
  set_result(item, cluster, 1 / (1 + odds));
}

void VectorBlock::guess(std::size_t walker) {
  report_.cut_short = true;
  const std::int32_t visit = walkers_.visit[walker];
  place(walkers_.item[walker], schedule_->cluster(visit),
        schedule_->start(visit) * walkers_.walk[walker]);
}

// A walker joins with a step that has no answer, which finds the member for it to ask.
void VectorBlock::join_search(Item item, Paused state, float walk) {
  const std::size_t i = searching_ + joining_++;
  walkers_.item[i] = item;
  walkers_.visit[i] = state.visit;
  walkers_.walk[i] = walk;
  walkers_.next[i] = state.next - 1;
  walkers_.span[i] = state.span;
}

inline void VectorBlock::leave_search(std::size_t walker) {
  const Schedule& plan = *schedule_;
  const std::size_t k = lines_.size() / 2;
  const bool can_return = plan.leftovers != Leftovers::keep;
  const Item item = walkers_.item[walker];
  const std::int32_t visit = walkers_.visit[walker];
  const Cluster cluster = plan.cluster(visit);
  const float start = plan.start(visit);
  const float odds = start * walkers_.walk[walker];
  if (cluster == k && plan.leftovers != Leftovers::return_all) {
    set_result(item, alone, plan.none_error);
  } else if (cluster == k || odds < (pairing_ ? plan.entry : goal_)) {
    can_return ? report_.returned.push_back(item) : guess(walker);
  } else if (can_return && plan.known.scarce[cluster] != 0) {
    report_.returned.push_back(item);
  } else if (odds >= goal_) {
    place(item, cluster, odds);
  } else {
    const std::size_t at = position(item);
    // A partner's "no" counts for less than a member's, so the floor is the full failure.
    const float floor = start * plan.failure;
    std::uint32_t number = 0;
    if (falls_[at] == 0) [[likely]] {
      number = lines_[cluster].join(item, odds, floor);
    } else if (falls_[at] == 1) {
      lines_[k + cluster].join(item, odds, floor, pasts_[at]);
    } else {
      lines_.back().join(item, odds, floor);
    }
    paused_[at] = {visit, walkers_.next[walker], walkers_.span[walker], number};
    paired_ += falls_[at] < 2 ? 1U : 0U;
  }
}

void VectorBlock::search(std::size_t first, const Answer* answers) {
  const Schedule& plan = *schedule_;
  const kernels::SearchRule rule{plan.visits.data(),
                                 pools_.data(),
                                 static_cast<std::int32_t>(plan.stride),
                                 plan.yes,
                                 plan.no,
                                 plan.barrier,
                                 pairing_ ? plan.entry : goal_};
  std::size_t end = searching_ + joining_;
  const std::size_t gone = kernels::search_step(
      rule,
      {&walkers_.visit[first], &walkers_.walk[first], &walkers_.next[first], &walkers_.span[first]},
      {answers, end - first}, &walkers_.member[first], left_.data());
  // Few leave in one step, so filling their places is cheaper than packing all the others.
  for (std::size_t i = gone; i-- > 0;) {
    if (i >= ahead)
      __builtin_prefetch(&paused_[position(walkers_.item[first + left_[i - ahead]])], 1);
    leave_search(first + left_[i]);
    walkers_.move(--end, first + left_[i]);
  }
  searching_ = end;
  joining_ = 0;
}

bool VectorBlock::pose_epoch() {
  for (Line& line : std::span(lines_).first(lines_.size() - 1)) {
    const std::size_t at = logged_;
    extend_log(line.begin_epoch(turning_));
    logged_ = at + line.pose(&log_a_[at], &log_b_[at]);
  }
  if (logged_ > task_.allowance.queries) logged_ = posed_;
  return logged_ > posed_;
}

void VectorBlock::steer() {
  if (schedule_->leftovers != Leftovers::keep || task_.allowance.queries == unlimited) return;
  BudgetControl control;
  for (const Line& line : lines_) control.add(line.odds());
  const double budget = real(task_.allowance.queries);
  const double reserve = std::max(least_reserve, reserve_per_nat * std::log(schedule_->goal));
  goal_ = control.goal(*schedule_, (1 - reserve) * budget - real(logged_), real(searching_),
                       budget / real(size_));
}

void VectorBlock::absorb_epoch() {
  const Schedule& plan = *schedule_;
  kernels::PairRule rule{static_cast<float>(plan.known.rates.same_yes),
                         static_cast<float>(plan.known.rates.different_yes), 0};
  std::size_t at = posed_;
  for (std::size_t line = 0; line + 1 < lines_.size(); ++line) {
    rule.both_wrong_yes = plan.both_wrong_yes[line % plan.both_wrong_yes.size()];
    at += lines_[line].absorb(rule, &log_answers_[at]);
  }
  turning_ = plan.two_per_distance && !turning_;
  if (!turning_) sift();
}

void VectorBlock::sift() {
  steer();
  for (std::size_t line = 0; line + 1 < lines_.size(); ++line) sift(line);
}

void VectorBlock::sift(std::size_t line) {
  const Cluster cluster = u32(line) % u32(lines_.size() / 2);
  const std::uint32_t reach = lines_[line].reach();
  const std::size_t gone = lines_[line].sift(goal_, left_.data(), left_odds_.data());
  paired_ -= gone;
  for (std::size_t i = 0; i < gone; ++i) {
    const Item item = left_[i];
    if (left_odds_[i] >= goal_) {
      place(item, cluster, left_odds_[i]);
    } else {
      const std::size_t at = position(item);
      if (falls_[at]++ == 0) pasts_[at] = {cluster, paused_[at].number, reach};
      join_search(item, paused_[at], 0);  // a walk of 0 fails the visit
    }
  }
}

void VectorBlock::end_pairing() {
  pairing_ = false;
  paired_ = 0;
  for (Line& line : lines_) {
    for (std::size_t i = 0; i < line.items().size(); ++i) {
      const Paused state = paused_[position(line.items()[i])];
      const float walk = line.odds()[i] / schedule_->start(state.visit);
      join_search(line.items()[i], state, std::max(walk, schedule_->barrier));
    }
    line.clear();
  }
}

bool VectorBlock::pose() {
  posed_ = logged_;
  if (report_.rounds == task_.allowance.rounds) return false;
  while (true) {
    if (joining_ > 0) search(searching_, no_answers_.data());
    if (!pairing_ || searching_ * wait_ratio > paired_) break;
    if (paired_ * remnant_ratio >= size_ && pose_epoch()) return in_epoch_ = true;
    // Lines that are too short to turn may still have questions at the next distance.
    std::exchange(turning_, false) ? sift() : end_pairing();
  }
  in_epoch_ = false;
  while (searching_ > task_.allowance.queries - logged_) guess(--searching_);
  if (searching_ == 0) return false;
  extend_log(searching_);
  std::copy_n(walkers_.item.begin(), searching_, &log_a_[posed_]);
  std::copy_n(walkers_.member.begin(), searching_, &log_b_[posed_]);
  return true;
}

void VectorBlock::absorb() {
  ++report_.rounds;
  if (in_epoch_) {
    absorb_epoch();
  } else {
    search(0, answers().data());
  }
  report_.queries = logged_;
}

BlockReport VectorBlock::finish() {
  end_pairing();
  search(searching_, no_answers_.data());
  const bool out_of_rounds = report_.rounds == task_.allowance.rounds;
  for (std::size_t i = 0; i < searching_; ++i) {
    if (out_of_rounds && schedule_->leftovers != Leftovers::keep) {
      report_.returned.push_back(walkers_.item[i]);
    } else {
      guess(i);
    }
  }
  return close();
}

}  // namespace hearsay::blind
