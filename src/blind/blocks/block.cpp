#include "blind/blocks/block.hpp"

#include "support/numbers.hpp"
#include "support/random.hpp"

namespace hearsay::blind {

std::vector<double> Population::wrong_together() const {
  // They are together if they are in the same other cluster. The factor 2 allows for the clusters
  // not yet asked being likelier than the rest.
  std::vector<double> largest(weights.begin(), weights.end() - 1);
  largest.push_back(0);
  std::ranges::partial_sort(largest, largest.begin() + 2, std::greater());
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  std::vector<double> together;
  for (const double own : std::span(weights).first(pools.size())) {
    const double rival = std::max(largest[own == largest[0] ? 1 : 0], weights.back());
    together.push_back(std::min(1.0, 2 * rival / (total - own)));
  }
  return together;
}

void Block::begin(const BlockTask& task, std::size_t k, Item* items) {
  task_ = task;
  report_ = {};
  k_ = k;
  posed_ = logged_ = 0;
  labels_.assign(task.layout->positions(), alone);
  errors_.assign(labels_.size(), 1);
  size_ = task.layout->shuffled_items(task.index, items);
  if (task.tracked.empty()) return;
  std::vector<std::uint8_t> skipped(labels_.size());
  for (const Item item : task.tracked) skipped[position(item)] = 1;
  const auto skip = [&](Item item) { return skipped[position(item)] != 0; };
  size_ = static_cast<std::size_t>(std::remove_if(items, items + size_, skip) - items);
}

void Block::copy_pool(const Group& pool, std::uint64_t key, Item* to) {
  const auto middle = pool.begin() + Random(key, Purpose::pools).below(pool.size());
  std::rotate_copy(pool.begin(), middle, pool.end(), to);
}

void Block::lengthen_log(std::size_t kept) {
  // Pages that are never written cost nothing, so the log starts long enough for most blocks.
  constexpr std::size_t confirming = 64, most_searching = 512;  // questions an item
  const std::size_t usual = size_ * (confirming + std::min(2 * k_, most_searching));
  const auto lengthen = [&](auto& column) {
    std::remove_reference_t<decltype(column)> longer(std::max(4 * logged_, usual) + log_padding);
    std::copy_n(column.begin(), kept, longer.begin());
    column = std::move(longer);
  };
  lengthen(log_a_);
  lengthen(log_b_);
  lengthen(log_answers_);
}

BlockReport Block::close(const std::vector<bool>& speaks) {
  if (report_.returned.empty()) return std::move(report_);
  // Most answers are about other items, and a hash rules them out sooner than a position does.
  constexpr std::size_t sieve_size = 1 << 13;
  std::vector<std::uint8_t> sieve(sieve_size);
  std::vector<Item> returned(labels_.size(), alone);  // by position
  for (const Item item : report_.returned) {
    returned[position(item)] = item;
    sieve[item % sieve_size] = 1;
  }
  // A rehearsal's representatives lie beyond its layout.
  const auto laid_out = [&](Item item) { return position(item) < returned.size(); };
  const auto is_returned = [&](Item item) {
    return laid_out(item) && returned[position(item)] == item;
  };
  for (std::size_t i = 0; i < report_.queries; ++i) {
    Item item = log_a_[i];
    Item other = log_b_[i];
    if ((sieve[item % sieve_size] | sieve[other % sieve_size]) == 0) continue;
    if (!is_returned(item)) std::swap(item, other);
    if (!is_returned(item)) continue;
    const bool placed = laid_out(other) && task_.layout->block_of(other) == task_.index &&
                        (speaks.empty() || speaks[position(other)]);
    report_.answers.push_back(
        {item, other, placed ? labels_[position(other)] : alone, log_answers_[i]});
  }
  return std::move(report_);
}

}  // namespace hearsay::blind
