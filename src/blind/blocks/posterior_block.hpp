// A block for any noise model, and for few rounds. Each item keeps its whole posterior, and makes
// the requests that a tracked item would.
//
// To never repeat a pair, an item goes through each cluster's members in order: the pool, and then
// the block's own items as they become sure. Items that are fairly sure of one cluster confirm in
// random pairs instead, and each keeps a small filter of its partners.
#pragma once

#include <bitset>

#include "blind/blocks/block.hpp"
#include "blind/model/requests.hpp"
#include "support/random.hpp"

namespace hearsay::blind {

class PosteriorBlock final : public Block {
 public:
  /// With `evenly`, errors fall by levels, so that a budget ends with none much above the others.
  PosteriorBlock(const Population& population, const NoiseModel& model, double risk,
                 Leftovers leftovers, bool evenly);
  void start(const BlockTask& task) override;
  bool pose() override;
  void absorb() override;
  BlockReport finish() override;

 private:
  static constexpr std::size_t filter_bits = 256;

  struct Member {
    Item item = 0;
    std::uint32_t index = alone;  ///< in the block; `alone` for the pool
  };
  struct State {
    ByKind baseline{};
    float trust = 0;  ///< the chance that it is a clear member of `cluster`
    Cluster cluster = alone;
    std::uint32_t partners = 0;
  };
  /// Whom a question asks: a member of `cluster`, or else a partner.
  struct Question {
    std::uint32_t asker, partner;
    Cluster cluster;
  };

  [[nodiscard]] Evidence evidence(std::uint32_t i);
  Verdict weigh_item(std::uint32_t i);
  /// Returns whether the item stays open.
  bool advance(const Round& round, std::uint32_t i);
  void conclude(std::uint32_t i, const Verdict& verdict);
  [[nodiscard]] bool have_met(std::uint32_t i, std::uint32_t j) const;
  void ask(std::uint32_t i, Item other, std::uint32_t partner, Cluster cluster);
  void ask_members(std::uint32_t i, Cluster cluster, std::uint32_t count);
  void pair_up(Cluster cluster, Random& random);

  const Population& population_;
  const NoiseModel& model_;
  const std::size_t k_ = population_.pools.size();
  Goal goal_;
  Leftovers leftovers_;
  bool evenly_;
  std::vector<Cluster> clusters_ = indices(k_);
  std::vector<float> log_shares_;
  Remainder remainder_;
  std::vector<double> together_ = population_.wrong_together();

  double level_ = 0;
  Group items_, open_;
  std::vector<State> states_;
  std::vector<std::bitset<filter_bits>> filters_;
  std::vector<float> scores_;           ///< per item, kind and cluster
  std::vector<std::uint16_t> cursors_;  ///< per item and cluster: its next member
  std::vector<bool> speaks_;            ///< by position
  std::vector<std::vector<Member>> members_;
  std::vector<Group> needy_;  ///< per cluster: an item once for each partner that it wants
  std::vector<Question> questions_;
  std::vector<float> chances_ = std::vector<float>(k_);
  std::vector<std::uint32_t> unasked_ = std::vector<std::uint32_t>(k_);
  Requester requester_;
};

}  // namespace hearsay::blind
