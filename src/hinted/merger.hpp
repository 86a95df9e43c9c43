// Finds the clusters that are parts of others, be they one stray item or half of a large cluster.
// Each ranks the larger ones by nearness, and tests them in sequence.
#pragma once

#include "hinted/placer.hpp"
#include "model/rates.hpp"

namespace hearsay {

class ClusterMerger {
 public:
  explicit ClusterMerger(Board& board) : board_(board) {}

  /// Learns, from what has become of the clusters since the last call, how often one of a size is
  /// only a part.
  void refit_prior();
  /// Lists the pairs of clusters that are worth testing at this level.
  void list_tests(const Level& level);
  /// Merges the pairs that have passed, and appends the questions of the others. Returns the
  /// merges.
  std::size_t step(const Level& level, Placer& placer, std::vector<Pair>& pairs);
  /// Takes in the answers, once the questions have been asked.
  void hear();

  /// The chance that a cluster is a part of another, as of the last list of tests.
  [[nodiscard]] float error(Cluster cluster) const {
    return cluster < errors_.size() ? errors_[cluster] : 0;
  }

 private:
  struct Test {
    Cluster part = 0, whole = 0;
    float prior = 0;  ///< as log-odds
    float nats = 0;
  };
  struct Ranking;

  void list_tests_of(Cluster cluster, const Ranking& ranking, const Level& level,
                     std::vector<Test>& tests);
  [[nodiscard]] float stake(Cluster cluster) const;

  Board& board_;
  std::vector<Test> tests_;  ///< sorted by part and whole
  /// The answers to its own questions. An item's are no fair sample of two clusters, since it joins
  /// the one that says "yes"; nor are those of a part that has grown much since.
  struct Heard : AnsweredPair {
    std::uint32_t part_size = 0;
  };
  std::vector<Heard> heard_;
  std::vector<Pair> asked_;
  std::vector<float> errors_;
  std::vector<std::uint32_t> last_sizes_;
  std::array<Tally, 32> absorbed_{};  ///< by the bits of a cluster's size
  std::uint64_t steps_ = 0;
};

}  // namespace hearsay
