// What each group and each member has open, kept from wave to wave. An asker is surveyed again only
// when enough has changed around it, so a wave's work follows its answers and moves.
#pragma once

#include "guided/survey.hpp"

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
  Item partner = 0;
  float doubt = 1;    ///< that the move is wrong
  float value = 0;    ///< of asking first
  float caution = 0;  ///< as for a test
};

class Agenda {
 public:
  Agenda(const Board& board, Survey& survey);

  void heard(const AnsweredPair& pair);
  void moved(Item item, Cluster from);
  void wake(Asker asker);
  /// From now on each group proposes its likeliest join, however unlikely, and nothing leaves.
  void force_joins() { forcing_ = true; }

  /// Surveys those that are due, and returns them.
  std::vector<Asker> update();
  /// Surveys all those that risk this many misplaced items or more.
  void review(double least);
  /// Surveys these, and returns their tests that are worth asking, the best first.
  std::vector<Test> tests_of(std::vector<Asker> askers);

  [[nodiscard]] std::size_t size() const { return values_.size(); }
  /// Those with a test worth asking. The first `count` are the best, in order.
  [[nodiscard]] std::vector<Asker> wanting(std::size_t count) const;
  [[nodiscard]] std::span<const Proposal> proposals() const { return proposals_; }
  const std::vector<Item>& weakest_part(Cluster group) { return survey_.weakest_part(group); }
  [[nodiscard]] double expected_misplaced() const;

 private:
  [[nodiscard]] Proposal proposal_of(std::span<const Test> tests) const;
  void stir(Asker asker, float change);
  void survey(std::span<const Asker> sorted, std::vector<Test>* wanted);
  void note(Asker asker, double doubt, std::span<const Test> tests);

  const Board& board_;
  Survey& survey_;
  std::vector<float> values_, misplaced_;
  std::vector<Proposal> proposals_;
  std::vector<float> changes_;  ///< since the last survey; at 1 the next is due
  std::vector<Asker> due_;
  bool forcing_ = false;
};

}  // namespace hearsay::guided
