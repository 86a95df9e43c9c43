// A block for a model of two rates, whose items are columns for the vector kernels.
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

namespace hearsay {

class VectorBlock final : public Block {
 public:
  explicit VectorBlock(const Schedule& schedule) : schedule_(&schedule) {}
  void start(const BlockTask& task) override;
  bool pose() override;
  void absorb() override;
  BlockReport finish() override;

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

  const Schedule* schedule_;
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
};

}  // namespace hearsay
