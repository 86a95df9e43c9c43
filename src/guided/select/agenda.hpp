// What each group and each member has open, kept from wave to wave. An asker is surveyed again only
// when enough has changed around it, so a wave's work follows its answers and moves.
#pragma once

#include "guided/select/ranking.hpp"
#include "support/marks.hpp"

namespace hearsay::guided {

/// The move that an asker's tests call for, once the test is settled.
struct Proposal {
  enum Kind : std::uint8_t {
    none,
    join,
    presume,  ///< a join that only the hints speak for
    leave     ///< for a member, or for the weakest part of a group
  };
  Kind kind = none;
  Node partner{};
  float doubt = 1;    ///< that the move is wrong
  float value = 0;    ///< of asking first
  float caution = 0;  ///< as for a test
};

class Agenda {
 public:
  Agenda(const Board& board, Survey& survey);

  /// After the answers are on the board.
  void heard(std::span<const NodeAnswer> answers);
  /// After each move.
  void moved(Node item, Cluster from);
  /// After a round of moves, for the sake of those items' neighbours.
  void spread(std::span<const Node> moved);
  void wake(Asker asker);
  /// From now on each group proposes its likeliest join, however unlikely, and nothing leaves.
  void force_joins() { forcing_ = true; }

  /// Surveys those that are due, and returns them.
  std::vector<Asker> update();
  /// Surveys all those that risk this many misplaced items or more.
  void review(double least);
  /// From now on, reviews take only a sample of the list.
  void sample(std::size_t one_in) { one_in_ = one_in; }
  [[nodiscard]] std::size_t one_in() const { return one_in_; }
  /// Surveys these, and returns their tests that are worth asking, by asker and in parts.
  std::vector<std::vector<Test>> tests_of(std::vector<Asker> askers);

  [[nodiscard]] std::size_t size() const { return 2 * board_.size(); }
  /// Those with a test worth asking.
  [[nodiscard]] Ranking wanting() const { return {wanting_.marked(), values_}; }
  /// Those with a proposal.
  [[nodiscard]] std::vector<Asker> proposing() const { return proposing_.marked(); }
  /// Those of them whose join only the hints speak for.
  [[nodiscard]] std::vector<Asker> presuming() const {
    return parallel_filter<Asker>(
        proposing(), [&](Asker asker) { return proposals_[asker].kind == Proposal::presume; });
  }
  [[nodiscard]] std::span<const Proposal> proposals() const { return proposals_; }
  const std::vector<Node>& weakest_part(Cluster group) { return survey_.weakest_part(group); }
  [[nodiscard]] double expected_misplaced() const;
  [[nodiscard]] std::size_t count_wanting() const { return wanting_.count(); }
  void keep(Archive& archive);

 private:
  /// What is kept of an asker's survey.
  struct Note {
    float value = 0, misplaced = 0, doubt = 0;
    Proposal proposal = {};
  };

  [[nodiscard]] Proposal proposal_of(std::span<const Test> tests) const;
  void prefetch(std::span<const Asker> askers) const;
  /// Returns whether the asker is now due. Threads may call it at once, in any order.
  bool stir(Asker asker, float change);
  /// Calls visit(i, note, tests) for the askers from `begin` to `end`.
  template <class Visit>
  void survey(std::span<const Asker> askers, std::size_t begin, std::size_t end, Visit visit);
  std::vector<std::vector<Test>> survey_alone(std::span<const Asker> askers, bool keep_tests);
  void survey_together(std::span<const Asker> askers);
  /// Returns the rise in `all_misplaced_`.
  std::int64_t take(Asker asker, const Note& note);

  const Board& board_;
  Survey& survey_;
  std::vector<float> values_, misplaced_;
  std::vector<Proposal> proposals_;
  // These count in small whole units, so that threads may add to them in any order.
  std::atomic<std::int64_t> all_misplaced_ = 0;
  /// Since the last survey. At one whole change, the next is due.
  std::vector<std::atomic<std::uint32_t>> changes_;
  Marks due_, wanting_, proposing_;
  std::size_t one_in_ = 1;
  bool forcing_ = false;
};

}  // namespace hearsay::guided
