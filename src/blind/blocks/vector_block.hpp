// A block for a model of two rates, whose items are columns for the vector kernels.
//
// Search. An item walks through the schedule's visits. To never repeat a pair it asks pool member
// `next`, which starts at `base` in each visit; a sweep names no cluster twice, and the next sweep
// moves `base` up to `reach`, past every member used so far. The first visit to a cluster starts at
// 0, so that a small pool lasts even if it comes late.
//
// Confirm in pairs. At the entry odds an item joins the line of its cluster. One whose odds fall
// back searches on, and the last few finish against the pools.
#pragma once

#include "blind/blocks/line.hpp"
#include "blind/blocks/schedule.hpp"

namespace hearsay::blind {

class VectorBlock final : public Block {
 public:
  explicit VectorBlock(const Schedule& schedule) : schedule_(&schedule) {}
  void start(const BlockTask& task) override;
  bool pose() override;
  void absorb() override;
  BlockReport finish() override;

 private:
  struct WalkerColumns {
    Column<Item> item, member;  ///< the next question
    Column<std::int32_t> visit, next, span;
    Column<float> walk;
    void resize(std::size_t size);
    void move(std::size_t from, std::size_t to);
  };
  struct Paused {
    std::int32_t visit, next, span;
    std::uint32_t number;  ///< in its first line
  };

  void join_search(Item item, Paused state, float walk);
  /// Steps the walkers from `first` on, and takes out those that leave the search.
  void search(std::size_t first, const Answer* answers);
  void leave_search(std::size_t walker);
  bool pose_epoch();
  /// Under a tight budget, adapts the goal to what is left.
  void steer();
  void absorb_epoch();
  /// Takes out of the lines the items that are sure, and those that have fallen back.
  void sift();
  void sift(std::size_t line);
  void end_pairing();
  void place(Item item, Cluster cluster, float odds);
  void guess(std::size_t walker);

  const Schedule* schedule_;
  Column<Item> pools_;
  WalkerColumns walkers_;
  Column<std::uint32_t> left_;
  Column<float> left_odds_;
  std::size_t searching_ = 0;  ///< the first walkers, each with a member to ask
  std::size_t joining_ = 0;    ///< those after them, with none yet
  Column<Paused> paused_;
  std::vector<std::uint8_t> falls_;  ///< by position: how many lines it has fallen out of
  Column<Past> pasts_;               ///< by position, for those that have
  /// Each cluster's first line, then its line for items with a past, and then one that never asks,
  /// for those who fell twice.
  std::vector<Line> lines_;
  std::size_t paired_ = 0;
  float goal_ = 0;
  bool pairing_ = false, in_epoch_ = false, turning_ = false;
  std::vector<Answer> no_answers_;
};

}  // namespace hearsay::blind
