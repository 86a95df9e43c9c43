// A block assigns a random sample of the items on its own, against the representatives that it is
// given. Its state lives only while it runs; what stays is a label and an error for each item.
#pragma once

#include "core/block_layout.hpp"
#include "core/run.hpp"
#include "graph/bit_graph.hpp"

namespace hearsay::blind {

/// What the tracked items have shown.
struct Population {
  Model rates;
  double answered = 1;
  std::vector<double> weights;       ///< one per cluster, then one for "none of them"
  std::vector<Group> pools;          ///< sure representatives of each cluster, as items
  std::vector<std::uint8_t> scarce;  ///< so small that all its members should be tracked

  /// Per cluster: the chance that two items which are wrongly in it belong together.
  [[nodiscard]] std::vector<double> wrong_together() const;
};

/// What a block does with an item that it cannot place.
enum class Leftovers {
  return_all,     ///< return it, with its answers, as soon as no cluster seems likely
  return_unsure,  ///< rule out every cluster first; return only those that run out of members
  keep            ///< there is no budget for a second look: guess
};

struct ReturnedAnswer {
  Item item = 0, other = 0;
  Cluster other_label = alone;  ///< set if the block placed `other`, and it may speak for that
  Answer answer = Answer::none;
};

struct BlockTask {
  const BlockLayout* layout = nullptr;
  std::size_t index = 0;
  std::span<const Item> tracked = {};  ///< its items to leave out
  Allowance allowance = {};
  std::uint64_t seed = 0;
};

struct BlockReport {
  std::vector<Item> returned;
  std::vector<ReturnedAnswer> answers;
  std::uint64_t rounds = 0, queries = 0;
  std::uint64_t unplaceable = 0;  ///< items that answer every cluster alike
  bool cut_short = false;
};

/// Call start(); then, while pose() is true, fill in answers() and call absorb(); then finish().
/// A block can be started again.
class Block {
 public:
  virtual ~Block() = default;
  virtual void start(const BlockTask& task) = 0;
  /// Prepares the next round; false once the block is done.
  virtual bool pose() = 0;
  virtual void absorb() = 0;
  /// Guesses for any items still open.
  virtual BlockReport finish() = 0;

  [[nodiscard]] std::span<const Item> a() const { return {&log_a_[posed_], logged_ - posed_}; }
  [[nodiscard]] std::span<const Item> b() const { return {&log_b_[posed_], logged_ - posed_}; }
  std::span<Answer> answers() { return {&log_answers_[posed_], logged_ - posed_}; }
  /// The result, by position in the block.
  [[nodiscard]] std::span<const Cluster> labels() const { return labels_; }
  [[nodiscard]] std::span<const float> errors() const { return errors_; }

 protected:
  /// Writes the items to place, in random order, and sets `size_`.
  void begin(const BlockTask& task, std::size_t k, Item* items);
  /// Each block starts elsewhere in each pool, so that no member has a say about every item.
  static void copy_pool(const Group& pool, std::uint64_t key, Item* to);
  [[nodiscard]] std::size_t position(Item item) const { return task_.layout->position(item); }
  void set_result(Item item, Cluster cluster, float error) {
    const std::size_t at = position(item);
    labels_[at] = cluster;
    errors_[at] = error;
  }
  /// Makes room for that many more questions at the log's end, which is padded.
  void extend_log(std::size_t count) {
    logged_ += count;
    if (logged_ + log_padding > log_a_.size()) [[unlikely]]
      lengthen_log(logged_ - count);
  }
  /// Adds the returned items' answers to the report. `speaks` is by position; empty for all.
  BlockReport close(const std::vector<bool>& speaks = {});

  static constexpr std::size_t log_padding = 16;

  BlockTask task_;
  BlockReport report_;
  std::size_t size_ = 0;  ///< the items to place
  Column<Item> log_a_, log_b_;
  Column<Answer> log_answers_;
  std::size_t posed_ = 0, logged_ = 0;

 private:
  void lengthen_log(std::size_t kept);

  std::size_t k_ = 0;
  std::vector<Cluster> labels_;
  std::vector<float> errors_;
};

}  // namespace hearsay::blind
