#include "guided/guided.hpp"

#include <fmt/format.h>

#include "guided/conclude.hpp"
#include "guided/pace.hpp"
#include "guided/probe.hpp"
#include "guided/supply.hpp"
#include "guided/trial.hpp"

namespace hearsay::guided {
namespace {

constexpr std::size_t lessons_per_wave = 3000;  // more change the fit no further
constexpr int passes_per_wave = 3, last_passes = 12;
constexpr std::size_t items_after_stop = 600'000;  // that those passes can go through in seconds
constexpr std::size_t least_proving = 128;         // items
constexpr double least_recalled = 0.03;            // of the answers heard, in one wave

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
  Loop(const Run& run, const Hints& hints) : run_(run), board_(run, hints) {}

  Solution solve() {
    run_.until_interrupted(
        [&] { board_.hints.recorded() ? read_table() : ask_while_worthwhile(); });
    if (go_blind_) {
      if (!trial_.hints_help()) {
        run_.outcome.warnings.emplace_back(
            "the oracle says yes to the hints' nearest neighbours no more often than to other "
            "pairs, so the run did without them; check that the hints are in the items' order");
      }
      return {.handed_over = supply_.all()};
    }
    if (trial_.inverted()) return refuse();

    run_.querier.enter("conclude");
    hear(supply_.recall(SIZE_MAX));  // a stop can come while they are being taken in
    survey_.cautious = true;
    if (run_.outcome.status != Status::stopped) {
      settle(board_, agenda_, {.caution = 1}, last_passes);
    } else if (run_.n <= items_after_stop) {
      settle(board_, agenda_, {.caution = 1},
             std::min<int>(last_passes, static_cast<int>(items_after_stop / run_.n)));
    }
    hold_to_k();
    Found found = conclude(run_, board_, survey_);
    if (found.auditable > 0 && run_.outcome.status == Status::complete) {
      std::vector<AnsweredPair> asked = supply_.all();
      asked.insert(asked.end(), run_.options.certain.begin(), run_.options.certain.end());
      found.is_fresh = [index = AnswerIndex(asked)](Item a, Item b) { return !index.find(a, b); };
    } else {
      found.auditable = 0;
    }
    if (!board_.hints.recorded()) run_.outcome.ending.reason = reason_;
    // A short list may have had too few answers to prove hints that did help.
    if (probed_ && !trial_.hints_help() && (run_.n >= least_proving || board_.groups() == run_.n)) {
      run_.outcome.warnings.emplace_back(
          "the oracle says yes to the hints' nearest pairs no more often than to random ones, so "
          "either few items have a duplicate or the hints do not show which. If you expect "
          "duplicates, check the oracle, and that the hints are in the items' order");
    }
    return {std::move(found)};
  }

 private:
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
    for (;;) {
      run_.querier.heed_stop();
      const bool recalled = supply_.backlog() > 0;
      run_.querier.enter(recalled ? "recall" : "ask");
      if (!recalled && goal_is_met()) return;

      Wave wave = choose_wave(board_, agenda_, pace_.next_wave(heard_, recalled), random_);
      if (wave.pairs.empty() && !recalled)
        wave.pairs = spot_checks(board_, pace_.next_checks(heard_), random_);
      const bool idle = wave.pairs.empty() && !recalled;
      hear(recalled ? supply_.recall(
                          std::max(wave.pairs.size(), count_of(least_recalled * real(heard_ + 1))))
                    : supply_.ask(wave.pairs));
      if (trial_.inverted() || hints_have_failed(idle)) return;

      run_.querier.heed_stop();
      survey_.level = wave.level;
      survey_.prices = pace_.prices();
      move(passes_per_wave);
      run_.querier.progress(count_of(real(run_.n) - agenda_.expected_misplaced()));
      if (idle && !look_again()) return;
      if (is_review_due()) review();
    }
  }

  void hear(const std::vector<AnsweredPair>& answers) {
    if (!board_.hints.closed()) trial_.hear(board_, answers);
    std::vector<AnsweredPair> sample;
    for (std::size_t i = 0; i < answers.size(); i += answers.size() / lessons_per_wave + 1)
      sample.push_back(answers[i]);
    belief_.learn(survey_.lessons(std::move(sample)));
    board_.record(answers);
    agenda_.heard(answers);
    heard_ += answers.size();
  }

  void move(int passes) {
    const Patience patience = pace_.patience(survey_.level, supply_.backlog());
    survey_.cautious = std::isfinite(patience.caution);
    settle(board_, agenda_, patience, passes);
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
    if (trial_.few_clusters()) return go_blind_ = true;
    if (trial_.hints_help()) return false;
    probed_ = true;
    run_.querier.enter("probe");
    const auto record = [&](std::span<const Pair> pairs) {
      const std::vector<AnsweredPair> answers = supply_.ask(pairs);
      board_.record(answers);
      agenda_.heard(answers);
    };
    return go_blind_ = shows_large_clusters(run_, board_, record, trial_.random_pairs().rate());
  }

  Solution refuse() {
    run_.leave_all_alone();
    run_.outcome.ending.reason = Ending::inverted;
    run_.outcome.warnings.push_back(
        fmt::format("the oracle says yes to {:.0f}% of random pairs, and less often to the most "
                    "similar ones, so it probably answers 1 for \"different\", or gives a "
                    "distance. No item was placed; make it "
                    "answer 1 for \"same\", and run again with --fresh",
                    100 * trial_.random_pairs().rate()));
    return {};
  }

  const Run& run_;
  Board board_;
  Supply supply_{run_, board_};
  Belief belief_;
  Survey survey_{board_, belief_};
  Agenda agenda_{board_, survey_};
  Pace pace_{run_, board_, agenda_};
  Trial trial_;
  Random random_{run_.options.seed, Purpose::doubts};
  std::size_t heard_ = 0;
  std::size_t reviewed_ = 0, reviewed_all_ = 0;  ///< the answers that had been heard by then
  std::optional<std::size_t> looked_;            ///< likewise
  Ending::Reason reason_ = Ending::cap;
  bool probed_ = false, go_blind_ = false;
};

}  // namespace

Solution solve(const Run& run) {
  run.querier.enter("hints");
  std::optional<Hints> hints;
  run.until_interrupted([&] { hints.emplace(run); });
  if (hints) return Loop(run, *hints).solve();
  run.leave_all_alone();
  return {};
}

}  // namespace hearsay::guided
