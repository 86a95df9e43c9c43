// Grows the known clusters over one block of items, with vector kernels.
//
// Search. An item walks through the schedule's visits. To never repeat a pair it asks pool member
// `next`, which starts at `base` in each visit; a sweep names no cluster twice, and the next sweep
// moves `base` up to `reach`, past every member used so far.
//
// Confirm in pairs. At the entry odds an item joins the bucket of its cluster and its lane, which
// is a hash of its number. In epoch e lane x meets lane x ^ e, so two items meet at most once.
// An item whose odds fall back searches on, and the last few finish against the pools.
#pragma once

#include "assign/schedule.hpp"
#include "core/block_layout.hpp"
#include "core/run.hpp"
#include "kernels/kernels.hpp"

namespace hearsay {

/// An answer of an item that goes back to the survey.
struct ReturnedAnswer {
  Item item = 0, other = 0;
  Cluster other_label = alone;  ///< set if `other` was placed by the block
  Answer answer = Answer::none;
};

struct BlockTask {
  const BlockLayout* layout = nullptr;
  std::size_t index = 0;
  std::span<const Item> surveyed = {};  ///< its items to leave out
  std::uint64_t budget = Querier::unlimited;
  std::uint64_t seed = 0;
  bool always_guess = false;  ///< an item that is cut short joins a cluster, however unsure
};

struct BlockReport {
  std::vector<Item> returned;
  std::vector<ReturnedAnswer> answers;
  std::uint64_t rounds = 0, queries = 0;
  bool cut_short = false;
};

class Block {
 public:
  void start(const Schedule& schedule, const BlockTask& task);
  /// Prepares the next round; false once the block is done.
  bool pose();
  [[nodiscard]] std::span<const Item> a() const { return {&log_a_[posed_], logged_ - posed_}; }
  [[nodiscard]] std::span<const Item> b() const { return {&log_b_[posed_], logged_ - posed_}; }
  std::span<Answer> answers() { return {&log_answers_[posed_], logged_ - posed_}; }
  /// Takes in answers().
  void absorb();
  /// Guesses for any items still open.
  BlockReport finish();
  /// The result, by position in the block.
  [[nodiscard]] std::span<const Cluster> labels() const { return labels_; }
  [[nodiscard]] std::span<const float> errors() const { return errors_; }

 private:
  struct WalkerColumns {
    Column<Item> item;
    Column<std::int32_t> visit, next, span;
    Column<float> walk;
    void resize(std::size_t size);
    kernels::Walkers at(std::size_t i) {
      return {&item[i], &visit[i], &walk[i], &next[i], &span[i]};
    }
  };
  struct Bucket {
    std::vector<Item> item;
    std::vector<float> odds, floor;
    std::size_t size = 0;
    [[gnu::noinline]] void enlarge();
  };
  struct Paused {
    std::int32_t visit, next, span;
  };

  [[nodiscard]] std::size_t position(Item item) const { return task_.layout->position(item); }
  void fill_pools();
  void extend_log(std::size_t count);
  void join_search(Item item, Paused state, float walk);
  /// Steps the walkers in `spare_`, and adds those that stay to `walkers_`.
  void search(std::span<const Answer> answers);
  void leave_search(std::size_t count);
  void join_bucket(Cluster cluster, Item item, float odds, float floor);
  template <class Visit>
  void for_each_meeting(Visit visit);
  bool pose_epoch();
  /// Under a tight budget, adapts the goal to what is left.
  void steer();
  void absorb_epoch();
  /// Takes out of a cluster's buckets the items that are sure, and those that have fallen back.
  void sift(Cluster cluster);
  void end_pairing();
  void place(Item item, Cluster cluster, float odds);
  void guess(Item item, std::int32_t visit, float odds);

  const Schedule* schedule_ = nullptr;
  BlockTask task_;
  BlockReport report_;
  std::size_t size_ = 0;  ///< the items to place
  std::vector<Cluster> labels_;
  std::vector<float> errors_;
  Column<Item> pools_, members_;
  WalkerColumns walkers_, spare_;
  Column<std::uint32_t> left_;
  Column<float> left_odds_;
  std::size_t searching_ = 0;  ///< in `walkers_`, each with a member to ask
  std::size_t joining_ = 0;    ///< in `spare_`, with none yet
  Column<Paused> paused_;
  std::vector<Bucket> buckets_;
  std::size_t paired_ = 0, epoch_ = 0;
  float goal_ = 0;
  bool pairing_ = false, in_epoch_ = false;
  std::vector<Answer> no_answers_;
  Column<Item> log_a_, log_b_;
  Column<Answer> log_answers_;
  std::size_t posed_ = 0, logged_ = 0;
};

}  // namespace hearsay
