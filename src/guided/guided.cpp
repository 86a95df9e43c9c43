#include "guided/guided.hpp"

#include <fmt/format.h>

#include "guided/conclude.hpp"
#include "guided/select/hint_check.hpp"
#include "guided/select/obey.hpp"
#include "guided/select/pace.hpp"
#include "guided/select/probe.hpp"
#include "guided/supply.hpp"

namespace hearsay::guided {
namespace {

constexpr std::size_t examples_per_wave = 3000;  // more change the fit no further
// A group at most doubles in a pass of moves, so the last ones can form a cluster of thousands.
constexpr int passes_per_wave = 3, last_passes = 12;
constexpr std::size_t items_after_stop = 600'000;  // that those passes can go through in seconds
constexpr std::size_t least_proving = 128;  // items; fewer cannot show that hints are useless
// Of listed pairs, and of as many random ones. All the samples show that one pair in fifty matches.
constexpr std::size_t list_sample = 150;
constexpr int most_list_samples = 4;
constexpr std::size_t lowest_sample = 24;  // pairs; half of them matching would be convincing
constexpr double least_recalled = 0.03;    // of the answers heard, in one wave

// The hints alone join two groups if their odds are high enough even so many standard deviations
// lower. Under a tight budget less will do, since the questions have gone to just such joins.
constexpr double untested_caution = 1, tested_caution = 0.5;

// A review surveys all who risk this share of the price. It is due when the answers have grown by a
// share, and are enough to pay for it: a number for each item, beyond a list that costs nothing.
constexpr double review_margin = 0.3, review_growth = 0.05, answers_per_item = 0.5,
                 cheap_list = 4000;
// The rest are reviewed too when the answers have doubled. Until they are enough to pay for that,
// the model still has much to learn, and it is done whenever they have grown by this factor.
constexpr double early_outdating = 16;
constexpr double last_growth = 0.002;  // of the answers, between the two last reviews

class Loop {
 public:
  Loop(const Run& run, Hints& hints, Learner learner)
      : run_(run), hints_(hints), board_(run, hints), learner_(std::move(learner)) {
    for (const AnsweredPair& fact : run.options.certain)
      facts_.push_back(hints.order().inner(fact));
    if (!retracing_) leave_trace();
  }

  /// Takes in the known answers, asks nothing, and returns what they have taught.
  Learner rehearse() && {
    rehearsing_ = true;
    ask_while_worthwhile();
    return std::move(learner_);
  }

  Solution solve() {
    run_.until_interrupted(
        [&] { board_.hints.recorded() ? read_table() : ask_while_worthwhile(); });
    if (go_blind_) {
      if (!check_.hints_help() && !run_.context.hints_are_guessed) {
        run_.outcome.warnings.emplace_back(
            "the oracle says yes to the hints' nearest neighbours no more often than to other "
            "pairs, so the run did without them; check that the hints are in the items' order");
      }
      return {.handed_over = supply_.all(), .hints_help = check_.hints_help()};
    }

    run_.querier.enter("conclude");
    hear(supply_.recall(SIZE_MAX));  // a stop can come while they are being taken in
    survey_.caution = run_.context.presumes ? 0 : caution_or(untested_caution);
    obey_facts();
    if (run_.outcome.status != Status::stopped) {
      settle(board_, agenda_, {.caution = 1}, last_passes);
    } else if (run_.n <= items_after_stop) {
      settle(board_, agenda_, {.caution = 1},
             std::min<int>(last_passes, static_cast<int>(items_after_stop / run_.n)));
    }
    hold_to_k();
    Found found = conclude(run_, board_, survey_);
    doubt_forced(run_, board_.hints.order(), forced_);
    if (!board_.hints.recorded()) keep_hearing();
    if (found.auditable > 0 && run_.outcome.status == Status::complete) {
      std::vector<AnsweredPair> asked = run_.outcome.heard.answers;
      asked.insert(asked.end(), run_.options.certain.begin(), run_.options.certain.end());
      found.is_fresh = [index = AnswerIndex(asked)](Item a, Item b) { return !index.find(a, b); };
    } else {
      found.auditable = 0;
    }
    if (!board_.hints.recorded()) run_.outcome.ending.reason = reason_;
    // A short list may have had too few answers to prove hints that did help.
    if (probed_ && !check_.hints_help() && (run_.n >= least_proving || board_.groups() == run_.n)) {
      run_.outcome.warnings.emplace_back(
          "the oracle says yes to the hints' nearest pairs no more often than to random ones, so "
          "either few items have a duplicate or the hints do not show which. If you expect "
          "duplicates, check the oracle, and give other hints or --no-hints");
    }
    return {std::move(found)};
  }

 private:
  void keep_hearing() {
    Hearing& heard = run_.outcome.heard = {supply_.all(), {}, run_.querier.centring().shift()};
    for (Item item = 0; item < board_.size(); ++item) {
      for (const Reply& reply : board_.replies(item)) {
        if (reply.certain && reply.answer == Answer::no && item < reply.other)
          heard.barred.push_back(board_.hints.order().outer({item, reply.other, reply.answer}));
      }
    }
  }

  /// The loop with nothing left to ask.
  void read_table() {
    run_.querier.enter("ask");
    run_.querier.count_rows(run_.context.table.size());
    hear(supply_.recall(SIZE_MAX));
    run_.querier.enter("refine");
    survey_.prices = {INFINITY, INFINITY};
    join_surest_first({0.1, 0.3, 0.5, 0.5}, 0);
    // A matcher errs on whole groups of records at once, which its own scores cannot show.
    run_.outcome.cannot_know = !run_.options.candidate_scores.empty();
  }

  /// In steps of rising doubt, so that each join is weighed on the groups that surer ones made.
  void join_surest_first(std::initializer_list<double> doubts, std::size_t groups) {
    for (const double doubt : doubts) {
      agenda_.review(0);
      run_.querier.heed_stop();
      settle(board_, agenda_, {.doubt = doubt, .groups = groups}, last_passes);
    }
  }

  void hold_to_k() {
    const std::size_t groups = board_.groups();
    const std::size_t k = run_.options.k.value_or(max_items);
    if (groups <= k) return;
    agenda_.force_joins();
    run_.until_interrupted([&] { join_surest_first({0.75, 0.9, 0.99, 0.999, 1}, k); });
    run_.outcome.warnings.push_back(fmt::format(
        "-k is {}, but the answers gave {} clusters, so the likeliest were joined. Run without -k "
        "to keep them apart",
        k, groups));
  }

  void ask_while_worthwhile() {
    survey_.prices = pace_.prices();
    review();
    survey_.caution = caution_or(0);
    if (survey_.caution > 0) agenda_.review(0);  // that changes what is worth asking
    for (;;) {
      run_.querier.heed_stop();
      const bool free = retracing_ || supply_.backlog() > 0;
      run_.querier.enter(free ? "recall" : "ask");
      if (rehearsing_ && supply_.backlog() == 0) return;
      if (!is_recalling() && goal_is_met() && !take_up_the_rest()) return;
      const WavePlan plan = pace_.next_wave(heard_, supply_.backlog() > 0);
      Wave wave = choose_wave(board_, agenda_, plan, random_);
      const std::vector<Pair> controls(wave.pairs.data(), wave.pairs.data() + wave.controls);
      if (wave.pairs.empty() && !is_recalling())
        wave.pairs = spot_checks(board_, pace_.next_checks(heard_), random_);
      if (retracing_ && !supply_.knows(wave.pairs)) {
        leave_trace();
        std::erase_if(wave.pairs, [&](Pair pair) { return !board_.may_ask(pair.a, pair.b); });
      }
      const bool idle = wave.pairs.empty() && !is_recalling();
      if (is_recalling()) {
        hear(supply_.recall(
            std::max(wave.pairs.size(), count_of(least_recalled * real(heard_ + 1)))));
        if (!check_.hints_help()) pace_.postpone(plan.controls);
      } else {
        hear(supply_.ask(wave.pairs), controls);
      }
      if (!rehearsing_) check_oracle();
      if (!rehearsing_ && hints_have_failed(idle)) return;
      run_.querier.heed_stop();
      survey_.level = wave.level;
      survey_.prices = pace_.prices();
      move(passes_per_wave);
      run_.querier.progress(count_of(real(run_.n) - agenda_.expected_misplaced()));
      run_.outcome.course[board_.history().size()] = pace_.expected_misplaced();
      if (idle && !look_again() && !take_up_the_rest()) return;
      if (is_review_due()) review();
    }
  }

  /// Whether known answers are handed out in their order, in place of the waves' questions.
  [[nodiscard]] bool is_recalling() const { return !retracing_ && supply_.backlog() > 0; }

  /// From here on the run goes its own way, so the certain answers may count as evidence.
  void leave_trace() {
    retracing_ = false;
    if (supply_.backlog() > 0) pace_.note_refit();
    for (const AnsweredPair& fact : facts_) {
      board_.vouch(fact, false);
      for (const Item item : {fact.a, fact.b}) agenda_.moved(item, board_.label(item));
    }
  }

  /// When nothing more is worth asking. Returns whether certain or known answers were still left.
  bool take_up_the_rest() {
    if (facts_.empty() && supply_.backlog() == 0) return false;
    retracing_ = false;
    pace_.note_refit();
    survey_.prices = pace_.prices();
    reason_ = Ending::cap;
    obey_facts();
    return true;
  }

  void obey_facts() {
    if (facts_.empty()) return;
    forced_ = obey(board_, survey_, agenda_, std::exchange(facts_, {}));
    agenda_.update();
  }

  void hear(const std::vector<AnsweredPair>& answers, std::span<const Pair> controls = {}) {
    if (!hints_.recorded()) check_.hear(board_, answers, controls);
    std::vector<AnsweredPair> sample;
    for (std::size_t i = 0; i < answers.size(); i += answers.size() / examples_per_wave + 1)
      sample.push_back(answers[i]);
    learner_.learn(survey_.examples(std::move(sample)));
    board_.record(answers);
    supply_.skip_heard();
    agenda_.heard(answers);
    heard_ += answers.size();
  }

  void move(int passes) {
    survey_.caution = caution_or(0);
    settle(board_, agenda_, patience_at(survey_.level, survey_.caution > 0), passes);
  }

  /// The survey's caution: that of a tight budget, if it is one.
  [[nodiscard]] double caution_or(double otherwise) const {
    return pace_.is_tight(supply_.backlog()) ? tested_caution : otherwise;
  }

  [[nodiscard]] double answers_per_review() const {
    return answers_per_item * (real(run_.n) - cheap_list);
  }

  [[nodiscard]] bool is_outdated() const {
    const double then = real(reviewed_all_);
    return real(heard_) >=
           std::clamp(then + answers_per_review(), 2 * then, early_outdating * then);
  }

  [[nodiscard]] bool is_review_due() const {
    return is_outdated() ||
           real(heard_ - reviewed_) >= std::max(review_growth * real(heard_), answers_per_review());
  }

  /// The model and the prices move, which the agenda does not notice by itself.
  void review() {
    run_.querier.heed_stop();
    const bool all = is_outdated();
    if (all && hints_.reweigh(run_, board_.history())) survey_.forget_sides();
    agenda_.review(all ? 0 : review_margin * survey_.prices.confirm);
    reviewed_ = heard_;
    if (all) reviewed_all_ = heard_;
  }

  bool goal_is_met() {
    const auto met = [&] { return agenda_.expected_misplaced() <= run_.options.expected_errors; };
    if (heard_ == 0 || !met()) return false;
    agenda_.review(0);
    if (met()) reason_ = Ending::goal;
    return reason_ == Ending::goal;
  }

  /// After a wave without questions. Returns whether another may have some.
  bool look_again() {
    if (looked_ && real(heard_) <= real(*looked_) * (1 + last_growth)) {
      if (!pace_.pursue()) {
        reason_ = pace_.has_goal() ? Ending::beyond_questions : Ending::price;
        return false;
      }
      survey_.prices = pace_.prices();
    }
    looked_ = heard_;
    review();
    move(last_passes);
    return true;
  }

  /// Decides once, when the random pairs are in, and returns whether to go on without the hints.
  bool hints_have_failed(bool idle) {
    if (probed_ || board_.hints.closed() || run_.context.previous != nullptr ||
        !(pace_.controls_are_in() || idle))
      return false;
    if (!std::exchange(list_sampled_, true) && hints_.only_listed() && !check_.top_leads())
      hints_.scored() ? check_scores() : sample_list();
    if (check_.few_clusters() && board_.has_room(3)) return go_blind_ = true;
    // Hints that nobody asked for are given up only once they have nothing more to ask.
    const bool guessed = run_.context.hints_are_guessed;
    if (check_.hints_help() || (guessed && !idle)) return false;
    probed_ = true;
    if (run_.options.one_to_one) return false;
    if (guessed && pairs_of(real(run_.n)) <= longest_probe) return go_blind_ = true;
    run_.querier.enter("probe");
    const auto record = [&](std::span<const Pair> pairs) {
      const std::vector<AnsweredPair> answers = supply_.ask(pairs);
      board_.record(answers);
      agenda_.heard(answers);
    };
    return go_blind_ = shows_large_clusters(run_, board_, record, check_.random_pairs().rate());
  }

  /// Throws OracleError if a list's lowest scores are its best.
  void check_scores() {
    const std::vector<Pair> lowest = unlikely_hints(board_, lowest_sample, random_);
    if (run_.policy().can_spare(lowest.size())) hear(supply_.ask(lowest));
    if (!check_.bottom_leads()) return;
    throw OracleError(
        "the oracle says yes to the listed pairs with the lowest scores, and less often to those "
        "with the highest. If the scores are distances, add --scores distances");
  }

  /// A list without scores may hold its matches anywhere, so it is not given up before a sample.
  void sample_list() {
    for (int wave = 0; wave < most_list_samples && (wave == 0 || !check_.hints_help()); ++wave) {
      const Wave sample = sample_of_hints(board_, list_sample, random_);
      if (!run_.policy().can_spare(sample.pairs.size())) break;
      hear(supply_.ask(sample.pairs), std::span(sample.pairs).first(sample.controls));
    }
    looked_.reset();
    agenda_.review(0);
  }

  /// Throws OracleError if the answers run against the hints.
  void check_oracle() const {
    const bool is_listed = hints_.closed() || !run_.options.similar_scores.empty();
    if (check_.inverted(hints_)) {
      throw OracleError(fmt::format(
          "the oracle says yes to {:.0f}% of the pairs that are least alike, and less often to the "
          "most similar ones. {}If it answers 1 for \"different\", or gives a distance, make it "
          "answer 1 for \"same\", and run again with --fresh",
          100 * check_.random_pairs().rate(),
          is_listed ? "If the list's scores are distances, add --scores distances. " : ""));
    }
    if (!hints_.closed() && pace_.controls_are_in() && check_.never_refuses()) {
      throw OracleError(
          "the oracle has said yes to every pair, also to those that are not alike at all. Mend "
          "it, "
          "and run again with --fresh; or if the items really are one cluster, give no hints and "
          "add --no-hints");
    }
  }

  const Run& run_;
  Hints& hints_;
  Board board_;
  Supply supply_{run_, board_};
  Learner learner_;
  Survey survey_{board_, learner_};
  Agenda agenda_{board_, survey_};
  Pace pace_{run_, board_, agenda_};
  HintCheck check_;
  Random random_{run_.options.seed, Purpose::doubts};
  std::vector<AnsweredPair> facts_;  ///< the certain answers, until they are obeyed
  std::vector<ForcedJoin> forced_;
  /// While every wave finds all its answers in the journal, the run is the earlier one again.
  bool retracing_ = run_.context.inherited_count > 0;
  std::size_t heard_ = 0;
  std::size_t reviewed_ = 0, reviewed_all_ = 0;  ///< the answers that had been heard by then
  std::optional<std::size_t> looked_;            ///< likewise
  Ending::Reason reason_ = Ending::cap;
  bool list_sampled_ = false, probed_ = false, go_blind_ = false, rehearsing_ = false;
};

/// The model of the run that is extended. It is learned again from that run's answers, on a board
/// of its own, so that nothing of it needs to be stored.
Learner earlier_belief(const Run& run, Hints& hints) {
  const Previous* previous = run.context.previous;
  Learner guessed(hints.closed() && hints.scored());
  if (previous == nullptr || previous->heard.answers.empty()) return guessed;
  run.querier.enter("recall");
  run.querier.centring() = Centring(previous->heard.shift);
  const Options options{.seed = run.options.seed,
                        .on_progress = run.options.on_progress,
                        .should_stop = run.options.should_stop,
                        .one_to_one = run.options.one_to_one};
  const Context context{.inherited = [&](const auto& take) { take(previous->heard.answers); }};
  AnswerIndex silent(std::span<const AnsweredPair>{});
  Querier querier(run.n, silent, options, run.querier.team());
  querier.centring() = Centring(0);
  Outcome unused;
  return Loop({run.n, options, context, querier, unused}, hints, std::move(guessed)).rehearse();
}

}  // namespace

Solution solve(const Run& run) {
  run.querier.enter("hints");
  std::optional<Hints> hints;
  std::optional<Learner> learner;
  run.until_interrupted([&] { learner = earlier_belief(run, hints.emplace(run)); });
  if (hints && learner) return Loop(run, *hints, *std::move(learner)).solve();
  run.leave_all_alone();
  return {};
}

}  // namespace hearsay::guided
