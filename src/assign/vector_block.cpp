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

void Block::WalkerColumns::resize(std::size_t size) {
  item.resize(size);
  walk.resize(size);
  for (Column<std::int32_t>* column : {&visit, &next, &span}) column->resize(size);
}

void Block::fill_pools() {
  // Each block starts elsewhere in each pool, so that no member has a say about every item.
  const std::vector<Group>& pools = schedule_->known.pools;
  pools_.assign((pools.size() + 1) * schedule_->stride, kernels::no_member);
  Random random(task_.seed, Purpose::pools, task_.index);
  for (std::size_t c = 0; c < pools.size(); ++c) {
    const auto middle = pools[c].begin() + random.below(pools[c].size());
    std::rotate_copy(pools[c].begin(), middle, pools[c].end(), &pools_[c * schedule_->stride]);
  }
}

void Block::start(const Schedule& schedule, const BlockTask& task) {
  schedule_ = &schedule;
  task_ = task;
  report_ = {};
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
  searching_ = joining_ = paired_ = epoch_ = posed_ = logged_ = 0;
  goal_ = schedule.goal;
  pairing_ = schedule.entry < goal_;
  fill_pools();

  labels_.assign(size, alone);
  errors_.assign(size, 1);
  Item* const items = spare_.item.data();
  joining_ = task.layout->shuffled_items(task.index, items);
  if (!task.surveyed.empty()) {
    std::vector<std::uint8_t> skipped(size);
    for (const Item item : task.surveyed) skipped[position(item)] = 1;
    const auto skip = [&](Item item) { return skipped[position(item)] != 0; };
    joining_ = static_cast<std::size_t>(std::remove_if(items, items + joining_, skip) - items);
  }
  size_ = joining_;
  std::fill_n(spare_.walk.begin(), joining_, 1.0F);
  std::fill_n(spare_.next.begin(), joining_, -1);
  for (auto* column : {&spare_.visit, &spare_.span}) {
    std::fill_n(column->begin(), joining_, 0);
  }
}

void Block::place(Item item, Cluster cluster, float odds) {
  const std::size_t at = position(item);
  labels_[at] = cluster;
  errors_[at] = 1 / (1 + odds);
}

void Block::guess(Item item, std::int32_t visit, float odds) {
  report_.cut_short = true;
  if (odds >= 1 || task_.always_guess) place(item, schedule_->cluster(visit), odds);
}

void Block::extend_log(std::size_t count) {
  logged_ += count;
  if (logged_ + padding <= log_a_.size()) return;
  // Pages that are never written cost nothing, so the log starts long enough for most blocks.
  const std::size_t size = std::max(
      4 * logged_, size_ * (64 + std::min<std::size_t>(2 * schedule_->known.pools.size(), 512)));
  const auto lengthen = [&](auto& column) {
    std::remove_reference_t<decltype(column)> longer(size + padding);
    std::copy_n(column.begin(), logged_ - count, longer.begin());
    column = std::move(longer);
  };
  lengthen(log_a_);
  lengthen(log_b_);
  lengthen(log_answers_);
}

// A walker joins with a step that has no answer, which finds the member for it to ask.
void Block::join_search(Item item, Paused state, float walk) {
  const kernels::Walkers to = spare_.at(joining_++);
  *to.item = item;
  *to.visit = state.visit;
  *to.walk = walk;
  *to.next = state.next - 1;
  *to.span = state.span;
}

void Block::search(std::span<const Answer> answers) {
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

void Block::leave_search(std::size_t count) {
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
      errors_[position(item)] = 1 - plan.none_confidence;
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

void Block::Bucket::enlarge() {
  item.resize(2 * (size + padding));
  odds.resize(item.size());
  floor.resize(item.size());
}

inline void Block::join_bucket(Cluster cluster, Item item, float odds, float floor) {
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
void Block::for_each_meeting(Visit visit) {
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

bool Block::pose_epoch() {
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
  if (logged_ <= task_.budget) return logged_ > posed_;
  logged_ = posed_;
  end_pairing();
  return false;
}

void Block::steer() {
  if (schedule_->leftovers != Leftovers::keep || task_.budget == Querier::unlimited) return;
  BudgetControl control;
  for (const Bucket& bucket : buckets_) control.add(std::span(bucket.odds).first(bucket.size));
  const double budget = real(task_.budget);
  const double reserve = std::max(least_reserve, reserve_per_nat * std::log(schedule_->goal));
  goal_ = control.goal(*schedule_, (1 - reserve) * budget - real(logged_), real(searching_),
                       budget / real(size_));
}

void Block::absorb_epoch() {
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

void Block::sift(Cluster cluster) {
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

void Block::end_pairing() {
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

bool Block::pose() {
  posed_ = logged_;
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
  for (; searching_ > task_.budget - logged_; --searching_) {
    const kernels::Walkers last = walkers_.at(searching_ - 1);
    guess(*last.item, *last.visit, *last.walk * schedule_->start(*last.visit));
  }
  if (searching_ == 0) return false;
  extend_log(searching_);
  std::copy_n(walkers_.item.begin(), searching_, &log_a_[posed_]);
  std::copy_n(members_.begin(), searching_, &log_b_[posed_]);
  return true;
}

void Block::absorb() {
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

BlockReport Block::finish() {
  end_pairing();
  search(std::span(no_answers_).first(joining_));
  for (std::size_t i = 0; i < searching_; ++i) {
    guess(walkers_.item[i], walkers_.visit[i],
          walkers_.walk[i] * schedule_->start(walkers_.visit[i]));
  }
  if (report_.returned.empty()) return std::move(report_);

  std::vector<Item> returned(labels_.size(), alone);  // by position
  for (const Item item : report_.returned) returned[position(item)] = item;
  for (std::size_t i = 0; i < report_.queries; ++i) {
    Item item = log_a_[i];
    Item other = log_b_[i];
    if (returned[position(item)] != item) std::swap(item, other);
    if (returned[position(item)] != item) continue;
    const bool inside = task_.layout->block_of(other) == task_.index;
    report_.answers.push_back(
        {item, other, inside ? labels_[position(other)] : alone, log_answers_[i]});
  }
  return std::move(report_);
}

}  // namespace hearsay
