#include "guided/guided.hpp"

#include <fmt/format.h>

#include "guided/conclude.hpp"
#include "guided/moves.hpp"
#include "guided/trial.hpp"
#include "guided/wave.hpp"

namespace hearsay::guided {
namespace {

// A wave has this share of the answers before it, so that the model keeps up with them. The first
// ones have a share of the items, within bounds.
constexpr double wave_share = 0.15, first_share = 0.05, least_wave = 16, most_first_wave = 100;
// Random pairs fill a quarter of each wave, until they give the least rate of false yeses.
constexpr std::size_t questions_per_control = 4, items_per_control = 8, most_controls = 400;
constexpr std::size_t lessons_per_wave = 3000;
constexpr int passes_per_wave = 3, last_passes = 12;
// A single item is easily taken out again, so it joins long before a group would.
constexpr double single_patience = 3, group_patience = 0.5;
// When the budget is under this many questions for each likely join, hints with these odds join.
constexpr double questions_per_join = 1.5, tight_odds = 4;
// An answer must save this share of the error that an average item is left with, within bounds.
constexpr double price_share = 0.35, least_price = 1.0 / 20'000, most_price = 1.0 / 300;
// In clusters above this mean size a misplaced item spoils more pairs, so the most price falls.
constexpr double usual_size = 3;
// A search may spend on one find: so many questions, and more for each item and each earlier find.
constexpr double least_search = 30, search_per_item = 0.3, search_per_find = 2;
constexpr double price_step = 4;  // toward a goal that the user has set
// All askers are surveyed when the answers have doubled, and sooner while that costs few surveys
// for each new answer.
constexpr double surveys_per_answer = 2, least_growth = 0.05;
constexpr double review_margin = 0.3;
constexpr double last_growth = 0.002;  // of the answers, between the two last surveys of all
// Under a cap on rounds, the waves grow to this many answers an item in this share of those left.
constexpr double hurried_answers = 6, growing_share = 0.2;
constexpr double haste_rounds = 24, haste_slack = 3;

class Loop {
 public:
  Loop(const Run& run, const Hints& hints) : run_(run), board_(run, hints) {}

  Solution solve() {
    run_.until_interrupted([&] { ask_while_worthwhile(); });
    if (go_blind_) return {.answers = supply_.all(), .go_blind = true};
    if (trial_.inverted()) return refuse();
    run_.querier.enter("conclude");
    // A stop can come while known answers are still being taken in.
    board_.record(supply_.recall(SIZE_MAX));
    survey_.cautious = true;
    agenda_.review(0);
    settle(board_, agenda_, {.caution = P("LAST", 1)}, last_passes);
    Solution solution = conclude(run_, board_, survey_);
    solution.answers = supply_.all();
    run_.outcome.ending.reason = reason_;
    if (std::getenv("DUMP")) {
      for (double v : belief_.parameters()) fmt::print(stderr, "{:.2f} ", v);
      fmt::print(stderr, "\n");
    }
    if (!tried_ || trial_.hints_help()) return solution;
    run_.outcome.warnings.emplace_back(
        "the oracle says yes to the hints' nearest pairs no more often than to random ones, so "
        "either few items have a duplicate or the hints do not show which; check that the hints "
        "are in the items' order");
    return solution;
  }

 private:
  void ask_while_worthwhile() {
    set_prices();
    review();
    for (;;) {
      if (run_.querier.stop_requested()) throw Interrupted{};
      run_.querier.enter(supply_.backlog() > 0 ? "recall" : "ask");
      if (supply_.backlog() == 0 && goal_met()) return void(reason_ = Ending::goal);
      const WavePlan planned = plan();
      const Wave wave = choose_wave(board_, agenda_, planned, random_);
      survey_.level = wave.level;
      if (std::getenv("TRACE"))
        fmt::print(stderr, "heard {} wave {} level {:.2g} price {:.2g} E {:.1f} joined {}\n", heard_, wave.pairs.size(), wave.level, survey_.prices.confirm, agenda_.expected_misplaced(), joined());
      controls_ += planned.controls;
      const bool idle = wave.pairs.empty() && supply_.backlog() == 0;
      if (supply_.backlog() > 0) {
        hear(supply_.recall(std::max(wave.pairs.size(), heard_ / 100 + 1)));
      } else if (!idle) {
        hear(supply_.ask(wave.pairs));
      }
      if (trial_.inverted() || hints_failed(idle)) return;
      set_prices();
      survey_.cautious = std::isfinite(patience().caution);
      settle(board_, agenda_, patience(), passes_per_wave);
      if (idle && !look_again()) return;
      const double fresh = real(heard_ - reviewed_);
      if (is_outdated() ||
          (fresh >= least_growth * real(heard_) && fresh * P("SPA", surveys_per_answer) + P("SPB", 4000) >= real(run_.n)))
        review();
    }
  }

  /// After a wave without questions. Returns whether another may have some.
  bool look_again() {
    if (real(heard_) > real(last_look_) * (1 + last_growth) || last_look_ == 0) {
      last_look_ = std::max<std::size_t>(heard_, 1);
      review();
      settle(board_, agenda_, patience(), last_passes);
      return true;
    }
    reason_ = Ending::price;
    if (!run_.context.pursues_goal && run_.options.expected_errors == Options().expected_errors) return false;
    reason_ = Ending::beyond_questions;
    if (survey_.prices.confirm < run_.policy().risk() / price_step) return false;
    pursuit_ *= price_step;
    last_look_ = 0;
    return true;
  }

  [[nodiscard]] bool is_outdated() const {
    const bool early = real(heard_) * P("EARLY", 16) + 4000 < real(run_.n);
    return heard_ >= (early ? 8 : 2) * reviewed_all_;
  }

  void review() {
    // The model moves little between doublings of the answers, so what was sure stays sure.
    const bool all = is_outdated();
    agenda_.review(all ? 0 : survey_.prices.confirm * P("MARGIN", review_margin));
    reviewed_ = heard_;
    if (all) reviewed_all_ = heard_;
  }

  bool goal_met() {
    const auto met = [&] { return agenda_.expected_misplaced() <= run_.options.expected_errors; };
    if (heard_ == 0 || !met()) return false;
    review();
    return met();
  }

  void hear(const std::vector<AnsweredPair>& answers) {
    if (!trial_.hints_help() && !board_.hints.closed()) trial_.hear(board_, answers);
    std::vector<AnsweredPair> sample;
    for (std::size_t i = 0; i < answers.size(); i += answers.size() / lessons_per_wave + 1)
      sample.push_back(answers[i]);
    belief_.learn(survey_.lessons(sample));
    board_.record(answers);
    for (const AnsweredPair& pair : answers) agenda_.heard(pair);
    heard_ += answers.size();
  }

  [[nodiscard]] std::size_t controls_wanted() const {
    const auto fresh = run_.context.previous == nullptr ? run_.n : u32(std::ranges::count(run_.context.previous->cluster, alone));
    return std::min<std::size_t>(most_controls, fresh / items_per_control);
  }

  /// Decides once, when the random pairs are in, and returns whether to go on without the hints.
  bool hints_failed(bool idle) {
    if (tried_ || board_.hints.closed() || trial_.hints_help() || controls_wanted() < least_wave || run_.context.previous != nullptr ||
        (controls_ < controls_wanted() && !idle))
      return false;
    tried_ = true;
    run_.querier.enter("probe");
    go_blind_ = shows_large_clusters(run_, board_, supply_, trial_.random_pairs().rate());
    review();
    return go_blind_;
  }

  [[nodiscard]] WavePlan plan() const {
    const Policy& policy = run_.policy();
    const double n = real(run_.n);
    double size = std::max(std::clamp(first_share * n, least_wave, most_first_wave), P("WAVE", wave_share) * real(heard_));
    WavePlan plan;
    if (supply_.backlog() == 0 && policy.hurried()) {
      const double rounds = real(policy.left().rounds);
      const double total = std::min(hurried_answers * n, real(heard_) + real(policy.left().queries));
      const double steps = std::max(1.0, P("GROW", growing_share) * rounds);
      const double base = std::max(real(heard_), size);
      size = std::max(size, base * std::pow(std::max(2.0, total / base), 1 / steps) - real(heard_));
      plan.haste = 1 + P("HASTE", haste_rounds) / (rounds + haste_slack);
    }
    plan.size = count_of(size);
    // At a cap the wave is still chosen, since the run is complete if it proves empty.
    if (supply_.backlog() == 0 && policy.can_ask())
      plan.size = std::min<std::size_t>(plan.size, policy.for_round(policy.left().rounds));
    plan.controls = std::min(plan.size / questions_per_control, controls_wanted() - std::min(controls_, controls_wanted()));
    return plan;
  }

  [[nodiscard]] std::size_t joined() const {
    std::size_t vacant = 0;
    for (Cluster group = 0; group < board_.size(); ++group) vacant += board_.size_of(group) == 0 ? 1U : 0U;
    return vacant;
  }

  void set_prices() {
    const double n = real(run_.n);
    const double misplaced = agenda_.expected_misplaced();
    const double found = real(joined());
    const double dearest = most_price / std::sqrt(std::max(1.0, n / (n - found) / P("USZ", usual_size)));
    const double usual = std::max(least_price, std::min(price_share * misplaced / n, dearest));
    const double find = least_search + search_per_item * n + search_per_find * found;
    const std::optional<double> worth = run_.options.worth;
    survey_.prices = worth ? Prices{1 / *worth, P("SP", 3) / *worth} : Prices{usual, std::max(usual, 1 / find)};
    survey_.prices.confirm /= pursuit_;
    survey_.prices.search /= pursuit_;
    if (heard_ > 0) run_.querier.progress(count_of(n - misplaced - real(agenda_.wanting(0).size()) / 2));
  }

  [[nodiscard]] Patience patience() const {
    const double level = survey_.level;
    const double likely = real(std::ranges::count(agenda_.proposals(), Proposal::presume, &Proposal::kind));
    const bool tight = real(run_.policy().left().queries) + real(supply_.backlog()) < P("QPJ", questions_per_join) * likely;
    return {P("SPAT", single_patience) * level, P("GPAT", group_patience) * level, tight ? P("TODDS", tight_odds) : INFINITY};
  }

  Solution refuse() {
    run_.leave_all_alone();
    run_.outcome.ending.reason = Ending::inverted;
    run_.outcome.warnings.push_back(fmt::format(
        "the oracle says yes to {:.0f}% of random pairs, and less often to the most similar ones, so "
        "it probably answers 1 for \"different\", or gives a distance. No item was placed; make it "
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
  Trial trial_;
  Random random_{run_.options.seed, Purpose::doubts};
  std::size_t heard_ = 0, controls_ = 0;
  std::size_t reviewed_ = 0, reviewed_all_ = 0, last_look_ = 0;  ///< the answers that had been heard by then
  double pursuit_ = 1;                        ///< by which the prices are lowered
  Ending::Reason reason_ = Ending::cap;
  bool tried_ = false, go_blind_ = false;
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
