// The guided engine: clustering where a sparse graph of hints says which pairs are likely.
// docs/algorithms.md describes its model.
#pragma once

#include "guided/conclude.hpp"
#include "guided/select/hint_check.hpp"
#include "guided/select/pace.hpp"
#include "guided/select/probe.hpp"
#include "guided/select/scores.hpp"
#include "guided/supply.hpp"

namespace hearsay::guided {

enum class Phase : std::uint8_t {
  opening,
  wave,      ///< asks the tests that are worth most, or recalls known answers in their place
  scores,    ///< asks a list's lowest scores, in case they are distances
  sample,    ///< asks a sample of a list without scores, before it is given up
  recheck,   ///< asks random pairs, since the oracle has long said only yes
  probe,     ///< looks for large clusters, since the hints have not helped
  settling,  ///< makes the moves that a wave has settled
  joining,   ///< joins the surest first: a table's rows, the hints alone, or down to k clusters
  done,
  handed_over  ///< the clusters are large, and the hints useless or needless
};

/// A stepper. Until it is done, its caller has it pose() questions and absorb() their answers. The
/// caller may stop between any two steps. It then calls close(), steps on, and takes the result.
class Engine {
 public:
  /// `known` are the options' known answers, and then the inherited ones.
  Engine(const Problem& problem, Hints& hints, Learner learner, std::vector<AnsweredPair> known);

  [[nodiscard]] Phase phase() const { return phase_; }
  [[nodiscard]] bool is_done() const { return phase_ >= Phase::done; }
  /// Whether the next wave is likely to need only known answers.
  [[nodiscard]] bool is_free() const { return retracing_ || supply_.backlog() > 0; }

  /// A step's questions, which may be none. They stay the same until they are answered.
  std::vector<Pair> pose();
  /// Further questions for the same step, which show the scale of an oracle's scores.
  std::vector<Pair> pose_for_scale(ScaleSample& sample, std::size_t count);
  /// Throws OracleError if the answers run against the hints, or Turned.
  void absorb(std::span<const Answer> bought);
  /// In the place of those two, to learn from the known answers alone. False once none is left.
  bool rehearse();
  /// It asks no more. After a `stop` it does only what takes seconds.
  void close(bool stop);
  Conclusion result(bool is_complete);
  /// Its state, before or after pose(). It is read into an engine that was made as this one was.
  void keep(Archive& archive);
  [[nodiscard]] bool presumes() const { return survey_.presumes; }
  [[nodiscard]] bool is_closed() const { return survey_.closing; }

  [[nodiscard]] Cluster group_of(Item item) const {
    return board_.label(hints_.order().inner(item));
  }
  /// A guess, which heeds no cap.
  [[nodiscard]] double questions_left() const;
  [[nodiscard]] Outlook outlook() const {
    return {agenda_.expected_misplaced() * real(agenda_.one_in()),
            posed_.worth / std::max(1.0, real(posed_.pairs.size()))};
  }
  [[nodiscard]] std::vector<AnsweredPair> answers() const { return supply_.all(); }
  [[nodiscard]] bool hints_help() const { return check_.hints_help(); }
  [[nodiscard]] const Board& board() const { return board_; }
  [[nodiscard]] const Learner& learner() const { return learner_; }
  Learner take_learner() { return std::move(learner_); }

 private:
  /// How far hints that have not helped yet have been put to the test.
  enum class Tested : std::uint8_t { not_yet, as_list, by_probe };

  // A group at most doubles in a pass of moves, so the last ones can form a cluster of thousands.
  static constexpr int passes_per_wave = 3, last_passes = 12;

  // In vetting.cpp.
  void vet_oracle();
  void test_hints();
  void plan_vetting();
  void take_recheck(const std::vector<NodeAnswer>& answers);
  void take_lowest(const std::vector<NodeAnswer>& answers);
  void take_sample(const std::vector<NodeAnswer>& answers);

  // In closing.cpp.
  void join_surest();
  /// Has the records weigh in where an oracle that errs by the text contradicts itself.
  void heed_records();
  void end_joins();

  void open();
  void choose();
  void take_wave(const std::vector<NodeAnswer>& answers);
  void settle_wave();
  void hear(const std::vector<NodeAnswer>& answers, std::span<const NodePair> controls = {});
  void move(int passes);
  void review();
  void leave_trace();
  void obey_facts();
  /// These two follow when nothing is worth asking, and say whether that may have changed.
  bool look_again();
  bool take_up_the_rest();
  [[nodiscard]] std::vector<Pair> questions_in(std::span<const NodePair> pairs) const;

  /// Whether known answers are handed out in their order, in place of the waves' questions.
  [[nodiscard]] bool is_recalling() const { return !retracing_ && supply_.backlog() > 0; }
  [[nodiscard]] double answers_per_review() const;
  [[nodiscard]] bool is_outdated() const;

  Problem problem_;
  Hints& hints_;
  Board board_{problem_, hints_};
  Supply supply_;
  Learner learner_;
  Survey survey_{board_, learner_};
  Agenda agenda_{board_, survey_};
  Pace pace_{problem_, board_, agenda_};
  HintCheck check_;
  std::optional<Probe> probe_;
  Random random_{problem_.options.seed, Purpose::doubts};

  Phase phase_ = Phase::opening;
  Tested tested_ = Tested::not_yet;
  Ending::Reason reason_ = Ending::cap;
  /// While every wave finds all its answers in the journal, the run is the earlier one again.
  bool retracing_ = problem_.inherited > 0;
  Wave posed_;
  bool is_posed_ = false;
  std::size_t planned_controls_ = 0, samples_ = 0;
  std::size_t yeses_in_row_ = 0, rechecked_ = 0;  ///< of the last answers, and their random pairs
  double level_ = 0;                              ///< of the last wave
  bool idle_ = false;                             ///< it had no questions
  bool checks_gaps_ = false;                      ///< or only those of widest_gaps()
  std::vector<double> doubts_;                    ///< up to which it has yet to join, in steps
  std::size_t groups_before_k_ = 0;
  std::vector<NodeAnswer> facts_;  ///< the certain answers, until they are obeyed
  std::vector<ForcedJoin> forced_;
  std::size_t heard_ = 0;
  std::size_t reviewed_ = 0, reviewed_all_ = 0;  ///< the answers that had been heard by then
  std::optional<std::size_t> looked_;            ///< likewise
  std::map<std::size_t, double> course_;
};

}  // namespace hearsay::guided
