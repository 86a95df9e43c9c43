// Lists the open tests of a group or a member, each with its chance and the worth of asking.
#pragma once

#include "guided/model/learner.hpp"
#include "guided/model/text_errors.hpp"
#include "guided/state/centres.hpp"
#include "guided/state/cut.hpp"
#include "support/marks.hpp"

namespace hearsay::guided {

/// Who has tests: a group, by its number, or an item as a member, by its number after all groups'.
using Asker = std::uint32_t;

struct Test {
  enum Kind : std::uint8_t {
    join,  ///< a group, against one that is no smaller
    cut,   ///< a part of a group, against the rest
    stay,  ///< a member, against the rest
    move   ///< a member, against a group that its own is not
  };
  Kind kind = join;
  Asker asker = 0;
  Node holder{}, partner{};     ///< one item of each side, and the nearest such pair
  std::vector<Node> part = {};  ///< of a cut
  Answers said = {};
  std::uint32_t stake = 1;  ///< the items that the wrong decision would misplace
  std::uint32_t room = 0;   ///< the pairs that are left to ask
  float chance = 0;         ///< that the sides are one cluster
  float doubt = 0;          ///< 1 - chance, with its digits kept
  float caution = 0;        ///< for a join that was never asked: its cautious odds
  float cost = 1;           ///< the answers that a decision takes
  float unheard =
      0;  ///< its odds by the records alone, if those may contest an oracle that is not torn
  bool bound = false;  ///< a certain yes holds the sides together, whatever their chance
  float value = 0;     ///< the misplaced items that one saves; 0 if that is not worth its price
};

/// The misplaced items that an answer must save.
struct Prices {
  double confirm = 0;
  double search = 0;  ///< before the first yes
};

class Survey {
 public:
  /// A group this large keeps its bonds while it has tests to ask, since they are slow to gather.
  static constexpr std::size_t least_held = 16;

  Survey(const Board& board, const Learner& learner)
      : board_(board),
        learner_(learner),
        cuts_(board),
        held_(board.size()),
        holds_(board.size()),
        unsettled_(board.size()) {}

  /// Appends the tests, and returns the chance that the asker is misplaced. Threads may call it
  /// for several groups, or for several members.
  double operator()(Asker asker, std::vector<Test>& tests);
  [[nodiscard]] bool may_have_tests(Asker asker) const;
  /// That a side and a group are one cluster, but for a certain yes between them.
  double odds_of(std::span<const Node> items, Cluster group);
  /// Starts fetching what it takes to survey these. Many at a time wait for memory only once.
  void prefetch(std::span<const Asker> askers) const;
  /// What is known about these pairs, before their answers are recorded.
  std::vector<Example> examples(std::vector<NodeAnswer> answers);

  /// After the answer is on the board.
  void heard(const NodeAnswer& pair);
  /// When the group's members, or its neighbours' groups, have changed. Threads may call it at
  /// once.
  void forget(Cluster group) { holds_.set(group, false); }
  /// Also frees the memory, for a group that has nothing to ask.
  void release(Cluster group) {
    forget(group);
    held_[group].reset();
  }

  const std::vector<Node>& weakest_part(Cluster group) { return cuts_.weakest_part(group); }
  /// After the hints have changed.
  void forget_sides() { holds_.clear(); }
  void review_centres() { centres_ = Centres(board_); }

  /// Whether a survey of the asker leaves nothing here but a group's `unsettled` chance, so that
  /// one rank may make it for all.
  [[nodiscard]] bool is_stateless(Asker asker) const {
    return asker >= board_.size() || board_.size_of(asker) < least_to_cut;
  }
  /// By group: the chance that it is part of another.
  std::span<float> unsettled() { return unsettled_; }
  void keep(Archive& archive);

  Prices prices;
  /// The value of the last question that a wave had room for. No search goes below it.
  double level = 1;
  /// Answers are too few to confirm the joins. So the hints alone join and part, and the questions
  /// go where they teach the model most.
  bool presumes = false;
  /// No more is asked. Unless it presumes, the hints alone then join only what they would with odds
  /// that are a standard deviation lower.
  bool closing = false;
  std::optional<TextErrors>
      text_errors;          ///< once it is closing, if the records may contest the oracle
  bool concluding = false;  ///< the tests now give the confidences

 private:
  struct Weighed {
    const Bond* bond = nullptr;
    Setting setting;
    std::uint32_t counted = 0;           ///< the questions whose answers count
    std::optional<Testimony> testimony;  ///< if there are answers to judge
    double odds = 0, caution = 0;
    double deviation = 0;  ///< of the log-odds, where an answer would teach the model
    double unheard = 0;    ///< as for a test
  };
  struct Scratch {
    Side side;
    std::vector<const Bond*> chosen;
    std::vector<Weighed> weighed;
  };

  [[nodiscard]] Comparison compare(Side& side, const Bond& bond,
                                   std::optional<float> next = {}) const;
  /// The side of the test that a pair is taken to be asked for: the smaller group, or inside a
  /// group its weakest part or the member with fewer answers. `pair.a` is made an item of that
  /// group.
  [[nodiscard]] std::span<const Node> side_for(NodeAnswer& pair) const;
  /// Those by which the records may contest the oracle; or 0.
  [[nodiscard]] double records_odds(const Bond& bond, const Comparison& comparison, double fitted,
                                    bool is_torn) const;
  [[nodiscard]] Weighed weigh(const Bond& bond, const Comparison& comparison,
                              bool doubts_noes = false) const;
  [[nodiscard]] Test test_of(Test::Kind kind, const Side& side, const Weighed& weighed,
                             double against) const;
  double group_tests(Cluster group, Scratch& scratch, std::vector<Test>& tests);
  double search_centres(Side& side, std::vector<Test>& tests) const;
  void cut_test(Cluster group, Side& side, std::vector<Test>& tests);
  double member_tests(Node item, Scratch& scratch, std::vector<Test>& tests) const;

  const Board& board_;
  const Learner& learner_;
  Centres centres_;
  Cuts cuts_;
  std::vector<std::unique_ptr<Side>> held_;
  Marks holds_;  ///< the groups whose entries there are not forgotten
  std::vector<float> unsettled_;
  PerThread<Scratch> scratch_;
};

}  // namespace hearsay::guided
