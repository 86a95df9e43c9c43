// Places items by their answers, with their neighbours' clusters as the prior, and chooses what
// each asks next.
#pragma once

#include "hinted/board.hpp"
#include "support/parallel.hpp"

namespace hearsay {

/// How far a stage of the run goes.
struct Level {
  float search = 1;   ///< a cluster is asked while it has this chance
  float confirm = 1;  ///< and an item's own while its error is above this
  float haste = 1;    ///< how many steps a round takes at once

  /// Whether a round may ask a further cluster, after others with this chance in all. One likely
  /// cluster is asked alone, and unlikely ones together, since that wastes only one question in 50.
  [[nodiscard]] bool asks_on(float chances) const { return chances <= 0.02F * haste * haste; }
};

class Placer {
 public:
  explicit Placer(Board& board);

  /// Learns again how often an item is in a cluster for which its neighbours vote so strongly.
  void refit_prior();
  void wake(Item item) { awake_[item] = 1; }
  /// Those that are alone, or whose error is near this or above.
  void wake_doubtful(float error);
  void wake_all() { std::ranges::fill(awake_, 1); }
  /// Weighs the items that are awake, moves them, and appends their questions. Of the items that no
  /// cluster takes, those among the first `founders` of a random order found their own.
  /// Returns how many items moved.
  std::size_t step(const Level& level, std::size_t founders, std::vector<Pair>& pairs);

  /// How many questions have confirmed an item where it is.
  [[nodiscard]] std::uint64_t confirmations() const { return confirmations_; }

 private:
  static constexpr std::size_t vote_bins = 12, similarity_bins = 6,
                               bins = 2 * vote_bins * similarity_bins;

  struct Option {
    Cluster cluster = alone;
    float vote = 0, similarity = -1e30F, nats = 0, chance = 0;
    std::uint32_t asked = 0;
  };
  struct Weighed {
    std::vector<Option> options;
    float none = 1;
    Cluster best = alone;
    float error = 1;
  };

  void list_options(Item item, std::vector<Option>& options) const;
  [[nodiscard]] std::size_t bin_of(const Option& option) const;
  void weigh(Item item, Weighed& weighed) const;
  [[nodiscard]] bool should_move(Item item, const Weighed& weighed) const;
  /// Returns how many partners of its own cluster the item wants.
  std::size_t request(Item item, const Weighed& weighed, const Level& level,
                      std::vector<Pair>& pairs) const;
  void pair_up(std::vector<Item>& needy, std::vector<Pair>& pairs);
  /// Also drops the items that have nothing to ask.
  std::size_t move_items(Group& items, const Level& level);
  [[nodiscard]] bool is_open(Item item, const Option& option, const Level& level) const;

  Board& board_;
  Group order_, unplaced_;  ///< the latter holds places in the former
  std::vector<std::uint8_t> awake_;
  std::array<float, similarity_bins - 1> similarity_cuts_{};
  std::array<float, bins> priors_{};
  PerThread<Weighed> scratch_;
  std::uint64_t steps_ = 0, confirmations_ = 0;
};

}  // namespace hearsay
