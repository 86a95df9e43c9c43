#include "blind/blocks/line.hpp"

#include <algorithm>
#include <cstring>

#include "support/numbers.hpp"

namespace hearsay::blind {
namespace {

using kernels::padding;

/// The first distance is this share of the line. Neighbours would close triangles, around which an
/// answer counts twice; but a line is of no use once it is shorter than its distance.
constexpr std::size_t items_per_distance = 128;

/// Runs are short, so whole paddings are quicker to copy than their exact lengths.
void copy_padded(const Item* from, std::size_t count, Item* to) {
  for (std::size_t i = 0; i < count; i += padding)
    std::memcpy(to + i, from + i, padding * sizeof(Item));
}

bool may_have_met(const Past& x, const Past& y) {
  const std::uint32_t apart = std::max(x.number, y.number) - std::min(x.number, y.number);
  return ((x.line ^ y.line) | u32(apart > std::min(x.reach, y.reach))) == 0;
}

}  // namespace

void Line::clear() {
  size_ = distance_ = meetings_ = joined_ = 0;
  pasts_.clear();
}

void Line::enlarge() {
  item_.resize(2 * (size_ + 2 * padding));
  odds_.resize(item_.size());
  floor_.resize(item_.size());
  after_.resize(item_.size());
}

std::size_t Line::begin_epoch(bool turn) {
  const std::size_t distance =
      turn ? distance_ : 1 + std::max(distance_, size_ / items_per_distance);
  first_ = turn ? distance : 0;
  if (first_ + distance >= size_ || (turn && meetings_ == 0)) return meetings_ = 0;
  distance_ = distance;
  const std::size_t askers = size_ - first_ - distance;  // in every other run of that length
  return meetings_ =
             askers / (2 * distance) * distance + std::min(distance, askers % (2 * distance));
}

std::size_t Line::pose(Item* a, Item* b) {
  asked_.resize(pasts_.empty() ? 0 : meetings_);
  std::size_t count = 0;
  for (std::size_t first = 0; first < meetings_; first += distance_) {
    const std::size_t run = std::min(distance_, meetings_ - first);
    const std::size_t x = first_ + 2 * first;
    const std::size_t y = x + distance_;
    if (pasts_.empty()) {
      copy_padded(&item_[x], run, a + first);
      copy_padded(&item_[y], run, b + first);
      continue;
    }
    for (std::size_t i = 0; i < run; ++i) {
      a[count] = item_[x + i];
      b[count] = item_[y + i];
      asked_[count] = u32(first + i);
      count += may_have_met(pasts_[x + i].second, pasts_[y + i].second) ? 0U : 1U;
    }
  }
  asked_.resize(count);
  return pasts_.empty() ? meetings_ : count;
}

std::size_t Line::absorb(const kernels::PairRule& rule, const Answer* answers) {
  if (meetings_ == 0) return 0;
  if (!pasts_.empty()) {
    said_.assign(meetings_ + padding, Answer::none);
    for (const std::uint32_t meeting : asked_) said_[meeting] = *answers++;
    answers = said_.data();
  }
  std::copy_n(odds_.begin(), first_, after_.begin());
  kernels::pair_step(rule, &odds_[first_], size_ - first_, distance_, {answers, meetings_},
                     &after_[first_]);
  odds_.swap(after_);
  return pasts_.empty() ? meetings_ : asked_.size();
}

std::size_t Line::sift(float goal, Item* items, float* odds) {
  const std::size_t before = size_;
  if (size_ > 0)
    size_ = kernels::sift(size_, goal, item_.data(), odds_.data(), floor_.data(), items, odds);
  if (!pasts_.empty() && size_ < before) {
    std::size_t kept = 0;
    for (std::size_t i = 0; kept < size_; ++i) {
      pasts_[kept] = pasts_[i];
      kept += pasts_[i].first == item_[kept] ? 1U : 0U;
    }
    pasts_.resize(size_);
  }
  return before - size_;
}

}  // namespace hearsay::blind
