// Gathers the questions of one round, so that each is fresh and none is there twice.
#pragma once

#include "guided/select/survey.hpp"
#include "support/flat_map.hpp"
#include "support/random.hpp"

namespace hearsay::guided {

class Chooser {
 public:
  static constexpr int most_draws = 30;  ///< for a fresh pair, before all pairs are tried in order

  /// `haste` is as in WavePlan.
  Chooser(const Board& board, std::size_t size, Random& random, double haste = 1)
      : board_(board),
        haste_(haste),
        random_(random),
        taken_(size),
        compared_(size),
        loads_(size) {}

  /// These two start fetching what it takes to pose a test. The first fetches what the second
  /// reads.
  void expect_later(const Test& test) const {
    board_.prefetch_places(test.holder);
    board_.prefetch_places(test.partner);
  }
  void expect(const Test& test) const {
    loads_.prefetch(test.asker);
    taken_.prefetch(pair_key(test.holder, test.partner));
    compared_.prefetch(pair_key(test.asker, board_.label(test.partner)));
    hearsay::prefetch(board_.replies(test.holder).data());
    hearsay::prefetch(board_.replies(test.partner).data());
  }

  bool add(Node a, Node b) {
    if (!board_.may_ask(a, b) || std::exchange(taken_[pair_key(a, b)], true)) return false;
    pairs.push_back({a, b});
    return true;
  }

  /// Pairs that show the least rate of false yeses: random ones, or else unlikely candidates.
  void add_controls(std::size_t count);
  /// Hints with the lowest scores, and with the highest.
  void add_unlikely(std::size_t count);
  void add_likely(std::size_t count);

  /// Adds the test's questions while the wave is shorter than `end`.
  void pose(const Test& test, std::size_t end);

  /// Members that found no other to share a question with ask alone.
  void finish();
  [[nodiscard]] std::size_t size() const { return pairs.size() + waiting_count_; }

  std::vector<NodePair> pairs;

 private:
  /// One answer between two members tests them both.
  bool pair_up(Node item);

  bool draw(const Test& test, Cluster other);

  const Board& board_;
  double haste_;
  Random& random_;
  FlatMap<bool> taken_, compared_;
  FlatMap<double> loads_;             ///< by asker
  FlatMap<std::size_t> waits_at_{0};  ///< by group: a place in `waiting_`, from 1
  std::vector<Node> waiting_;
  std::size_t waiting_count_ = 0;
};

}  // namespace hearsay::guided
