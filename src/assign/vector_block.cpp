#include "assign/vector_block.hpp"

#include <cstring>
#include <utility>

#include "assign/budget_control.hpp"
#include "support/numbers.hpp"
#include "support/random.hpp"

namespace hearsay {
namespace {

using kernels::padding;

// An epoch waits until the searchers are this many times fewer than the paired items, since
// whoever misses it loses partners. Pairing ends when that few of the block are left.
constexpr std::size_t wait_ratio = 24;
constexpr std::size_t remnant_ratio = 100;
/// The share of a tight budget that is kept for those few, who finish without partners. The higher
/// the goal, the less a larger reserve costs in errors.
constexpr double least_reserve = 0.013, reserve_per_nat = 0.0022;
constexpr std::size_t log_ahead = 256;  // entries fetched early, since the log outgrows the cache

}  // namespace

void VectorBlock::WalkerColumns::resize(std::size_t size) {
  item.resize(size);
  walk.resize(size);
  for (Column<std::int32_t>* column : {&visit, &next, &span}) column->resize(size);
}

void VectorBlock::start(const BlockTask& task) {
  const Schedule& schedule = *schedule_;
  const std::size_t size = task.layout->positions();
  walkers_.resize(size + 2 * padding);
  spare_.resize(size + 2 * padding);
  left_.resize(size + padding);
  left_odds_.resize(size + padding);
  members_.resize(size + 2 * padding);
  paused_.resize(size);
  no_answers_.resize(size + padding, Answer::none);
  buckets_.resize(schedule.known.pools.size() * schedule.lanes);
  for (Bucket& bucket : buckets_) bucket.size = 0;
  searching_ = joining_ = paired_ = epoch_ = 0;
  goal_ = schedule.goal;
  pairing_ = schedule.entry < goal_;
  const std::vector<Group>& pools = schedule.known.pools;
  pools_.assign((pools.size() + 1) * schedule.stride, kernels::no_member);
  for (std::size_t c = 0; c < pools.size(); ++c)
    copy_pool(pools[c], mix(task.seed + task.index) + c, &pools_[c * schedule.stride]);

  begin(task, pools.size(), spare_.item.data());
  joining_ = size_;
  std::fill_n(spare_.walk.begin(), joining_, 1.0F);
  std::fill_n(spare_.next.begin(), joining_, -1);
  for (auto* column : {&spare_.visit, &spare_.span}) {
    std::fill_n(column->begin(), joining_, 0);
  }
}

void VectorBlock::place(Item item, Cluster cluster, float odds) {
  set_result(item, cluster, 1 / (1 + odds));
}

void VectorBlock::guess(Item item, std::int32_t visit, float odds) {
  report_.cut_short = true;
  if (odds >= 1 || task_.always_guess) place(item, schedule_->cluster(visit), odds);
}

// A walker joins with a step that has no answer, which finds the member for it to ask.
void VectorBlock::join_search(Item item, Paused state, float walk) {
  const kernels::Walkers to = spare_.at(joining_++);
  *to.item = item;
  *to.visit = state.visit;
  *to.walk = walk;
  *to.next = state.next - 1;
  *to.span = state.span;
}

void VectorBlock::search(std::span<const Answer> answers) {
  const Schedule& plan = *schedule_;
  const kernels::SearchRule rule{plan.visits.data(),
                                 pools_.data(),
                                 static_cast<std::int32_t>(plan.stride),
                                 plan.yes,
                                 plan.no,
                                 plan.barrier,
                                 pairing_ ? plan.entry : goal_};
  const std::size_t kept = kernels::search_step(
      rule, spare_.at(0), answers, walkers_.at(searching_), &members_[searching_], left_.data());
  searching_ += kept;
  joining_ = 0;
  leave_search(answers.size() - kept);
}

void VectorBlock::leave_search(std::size_t count) {
  const Schedule& plan = *schedule_;
  const std::size_t k = plan.known.pools.size();
  const bool can_return = plan.leftovers != Leftovers::keep;
  for (const std::size_t i : std::span(left_).first(count)) {
    const Item item = spare_.item[i];
    const std::int32_t visit = spare_.visit[i];
    const Cluster cluster = plan.cluster(visit);
    const float start = plan.start(visit);
    const float odds = start * spare_.walk[i];
    if (cluster == k && plan.leftovers != Leftovers::return_all) {
      set_result(item, alone, plan.none_error);
    } else if (cluster == k || odds < (pairing_ ? plan.entry : goal_)) {
      can_return ? report_.returned.push_back(item) : guess(item, visit, odds);
    } else if (can_return && plan.known.scarce[cluster]) {
      report_.returned.push_back(item);
    } else if (odds >= goal_) {
      place(item, cluster, odds);
    } else {
      paused_[position(item)] = {visit, spare_.next[i], spare_.span[i]};
      // A partner's "no" counts for less than a member's, so the floor is the full failure.
      join_bucket(cluster, item, odds, start * plan.failure);
    }
  }
}

void VectorBlock::Bucket::enlarge() {
  item.resize(2 * (size + padding));
  odds.resize(item.size());
  floor.resize(item.size());
}

inline void VectorBlock::join_bucket(Cluster cluster, Item item, float odds, float floor) {
  Bucket& bucket = buckets_[cluster * schedule_->lanes + (mix(item) & (schedule_->lanes - 1))];
  if (bucket.size + padding >= bucket.item.size()) [[unlikely]]
    bucket.enlarge();
  bucket.item[bucket.size] = item;
  bucket.odds[bucket.size] = odds;
  bucket.floor[bucket.size++] = floor;
  ++paired_;
}

// Calls visit(cluster, x, i, y, j, count) for each run of pairs (x[i + r], y[j + r]).
template <class Visit>
void VectorBlock::for_each_meeting(Visit visit) {
  const std::size_t shifts = schedule_->shifts;
  for (std::size_t b = 0; b < buckets_.size(); ++b) {
    if ((b ^ epoch_) < b) continue;
    Bucket* few = &buckets_[b];
    Bucket* many = &buckets_[b ^ epoch_];
    if (few->size > many->size) std::swap(few, many);
    if (few->size == 0) continue;
    // Uneven shifts make few short cycles, around which an answer would be counted twice.
    const bool uneven = pairs_of(real(shifts)) < real(many->size);
    for (std::size_t s = 0; s < std::min(shifts, many->size); ++s) {
      const std::size_t shift = uneven ? s * (s + 1) / 2 : s;
      const std::size_t straight = std::min(few->size, many->size - shift);
      const std::size_t cluster = b / schedule_->lanes;
      visit(cluster, *few, 0, *many, shift, straight);
      if (straight < few->size) visit(cluster, *few, straight, *many, 0, few->size - straight);
    }
  }
}

bool VectorBlock::pose_epoch() {
  ++epoch_;
  for_each_meeting(
      [&](std::size_t, Bucket& x, std::size_t i, Bucket& y, std::size_t j, std::size_t count) {
        extend_log(count);
        const std::size_t soon = std::min(logged_ + log_ahead, log_a_.size() - 1);
        __builtin_prefetch(&log_a_[soon], 1);
        __builtin_prefetch(&log_b_[soon], 1);
        // Runs are short, so whole paddings are quicker to copy than their exact lengths.
        for (std::size_t r = 0; r < count; r += padding) {
          std::memcpy(&log_a_[logged_ - count + r], &x.item[i + r], padding * sizeof(Item));
          std::memcpy(&log_b_[logged_ - count + r], &y.item[j + r], padding * sizeof(Item));
        }
      });
  if (logged_ <= task_.allowance.queries) return logged_ > posed_;
  logged_ = posed_;
  end_pairing();
  return false;
}

void VectorBlock::steer() {
  if (schedule_->leftovers != Leftovers::keep || task_.allowance.queries == unlimited) return;
  BudgetControl control;
  for (const Bucket& bucket : buckets_) control.add(std::span(bucket.odds).first(bucket.size));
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
  for_each_meeting([&](std::size_t cluster, Bucket& x, std::size_t i, Bucket& y, std::size_t j,
                       std::size_t count) {
    rule.both_wrong_yes = plan.both_wrong_yes[cluster];
    kernels::pair_step(rule, &x.odds[i], &y.odds[j], {&log_answers_[at], count});
    at += count;
  });
  steer();
  for (Cluster cluster = 0; cluster < plan.known.pools.size(); ++cluster) sift(cluster);
}

void VectorBlock::sift(Cluster cluster) {
  std::size_t gone = 0;
  for (Bucket& bucket : std::span(buckets_).subspan(cluster * schedule_->lanes, schedule_->lanes)) {
    if (bucket.size == 0) continue;
    const std::size_t kept =
        kernels::sift(bucket.size, goal_, bucket.item.data(), bucket.odds.data(),
                      bucket.floor.data(), &left_[gone], &left_odds_[gone]);
    gone += std::exchange(bucket.size, kept) - kept;
  }
  paired_ -= gone;
  for (std::size_t i = 0; i < gone; ++i) {
    const Item item = left_[i];
    if (left_odds_[i] >= goal_) {
      place(item, cluster, left_odds_[i]);
    } else {
      join_search(item, paused_[position(item)], 0);  // a walk of 0 fails the visit
    }
  }
}

void VectorBlock::end_pairing() {
  pairing_ = false;
  paired_ = 0;
  for (Bucket& bucket : buckets_) {
    for (std::size_t i = 0; i < bucket.size; ++i) {
      const Paused state = paused_[position(bucket.item[i])];
      const float walk = bucket.odds[i] / schedule_->start(state.visit);
      join_search(bucket.item[i], state, std::max(walk, schedule_->barrier));
    }
    bucket.size = 0;
  }
}

bool VectorBlock::pose() {
  posed_ = logged_;
  if (report_.rounds == task_.allowance.rounds) return false;
  while (true) {
    if (joining_ > 0) search(std::span(no_answers_).first(joining_));
    if (!pairing_ || searching_ * wait_ratio > paired_) break;
    if (epoch_ + 1 == schedule_->lanes || paired_ * remnant_ratio < size_) {
      end_pairing();
    } else if (pose_epoch()) {
      return in_epoch_ = true;
    }
  }
  in_epoch_ = false;
  for (; searching_ > task_.allowance.queries - logged_; --searching_) {
    const kernels::Walkers last = walkers_.at(searching_ - 1);
    guess(*last.item, *last.visit, *last.walk * schedule_->start(*last.visit));
  }
  if (searching_ == 0) return false;
  extend_log(searching_);
  std::copy_n(walkers_.item.begin(), searching_, &log_a_[posed_]);
  std::copy_n(members_.begin(), searching_, &log_b_[posed_]);
  return true;
}

void VectorBlock::absorb() {
  ++report_.rounds;
  if (in_epoch_) {
    absorb_epoch();
  } else {
    searching_ = 0;
    std::swap(walkers_, spare_);
    search(answers());
  }
  report_.queries = logged_;
}

BlockReport VectorBlock::finish() {
  end_pairing();
  search(std::span(no_answers_).first(joining_));
  const bool out_of_rounds = report_.rounds == task_.allowance.rounds;
  for (std::size_t i = 0; i < searching_; ++i) {
    if (out_of_rounds && schedule_->leftovers != Leftovers::keep) {
      report_.returned.push_back(walkers_.item[i]);
    } else {
      guess(walkers_.item[i], walkers_.visit[i],
            walkers_.walk[i] * schedule_->start(walkers_.visit[i]));
    }
  }
  return close();
}

}  // namespace hearsay
