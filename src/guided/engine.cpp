#include "guided/engine.hpp"

#include "guided/select/samples.hpp"
#include "guided/state/census.hpp"

namespace hearsay::guided {
namespace {

constexpr std::size_t examples_per_wave = 3000;  // more change the fit no further
constexpr double least_recalled = 0.03;          // of the answers heard, in one wave

// A review surveys all who risk this share of the price. It is due when the answers have grown by a
// share, and are enough to pay for it: a number for each item, beyond a list that costs nothing.
constexpr double review_margin = 0.3, review_growth = 0.05, answers_per_item = 0.5,
                 cheap_list = 4000;
// The rest are reviewed too when the answers have doubled. Until they are enough to pay for that,
// the model still has much to learn, and it is done whenever they have grown by this factor.
constexpr double early_outdating = 16;
constexpr double presumed_outdating = 1.5;         // where all rests on the model
constexpr std::size_t questions_per_presumed = 8;  // enough to show if the surest joins are wrong
constexpr double last_growth = 0.002;              // of the answers, between the two last reviews

constexpr std::array table_doubts{0.1, 0.3, 0.5, 0.5};  // see join_surest()

}  // namespace

Engine::Engine(const Problem& problem, Hints& hints, Learner learner,
               std::vector<AnsweredPair> known)
    : problem_(problem),
      hints_(hints),
      supply_(board_, std::move(known), problem.options.known.size()),
      learner_(std::move(learner)) {
  for (const AnsweredPair& fact : problem.options.certain)
    facts_.push_back(hints.order().inner(fact));
  if (!retracing_) leave_trace();
}

std::vector<Pair> Engine::pose() {
  if (!std::exchange(is_posed_, true)) {
    posed_ = {};
    phase_ == Phase::wave ? choose() : plan_vetting();
  }
  return phase_ == Phase::wave && is_recalling() ? std::vector<Pair>() : questions_in(posed_.pairs);
}

// A power law, fitted to whole runs on two dozen lists. On a list that is left out of the fit, it
// is within a factor of 2 about 70% of the time.
double Engine::questions_left() const {
  constexpr double factor = 4, open_power = 0.67, joins_power = 0.89;
  constexpr double follow_ups = 0.02;  // of the answers, which reviews reopen
  if (is_done() || is_closed()) return 0;
  const double n = real(board_.size());
  const double scale = real(agenda_.one_in());
  const double open = scale * real(agenda_.count_wanting()) + follow_ups * real(heard_) + 1;
  const double joins = n - real(board_.groups()) + scale * agenda_.expected_misplaced() / 2 + 1;
  return factor * n * std::pow(open / n, open_power) * std::pow(joins / n, joins_power);
}

void Engine::keep(Archive& archive) {
  hints_.keep_weights(archive);
  archive(board_, supply_, learner_, survey_, agenda_, pace_, check_, random_, phase_, tested_,
          reason_, retracing_, posed_.pairs, posed_.controls, posed_.level, posed_.worth, is_posed_,
          planned_controls_, samples_, yeses_in_row_, rechecked_, level_, idle_, checks_gaps_,
          doubts_, groups_before_k_, facts_, forced_, heard_, reviewed_, reviewed_all_, looked_,
          course_);
  bool has_probe = probe_.has_value();
  archive(has_probe);
  if (has_probe) archive(probe_ ? *probe_ : probe_.emplace(board_.size(), 0, problem_.mode));
}

std::vector<Pair> Engine::questions_in(std::span<const NodePair> pairs) const {
  std::vector<Pair> questions;
  for (const NodePair pair : pairs) {
    if (!supply_.find(pair))
      questions.push_back({hints_.order().outer(pair.a), hints_.order().outer(pair.b)});
  }
  return questions;
}

void Engine::absorb(std::span<const Answer> bought) {
  is_posed_ = false;
  std::vector<NodeAnswer> answers;
  for (const NodePair pair : posed_.pairs) {
    if (const auto known = supply_.find(pair)) answers.push_back({pair.a, pair.b, *known});
  }
  for (std::size_t i = 0; const NodePair pair : posed_.pairs) {
    if (i < bought.size() && !supply_.find(pair)) answers.push_back({pair.a, pair.b, bought[i++]});
  }
  switch (phase_) {
    case Phase::opening:
      return open();
    case Phase::wave:
      take_wave(answers);
      return vet_oracle();
    case Phase::recheck:
      return take_recheck(answers);
    case Phase::scores:
      return take_lowest(answers);
    case Phase::sample:
      return take_sample(answers);
    case Phase::probe:
      board_.record(answers);
      return agenda_.heard(answers);
    case Phase::settling:
      return settle_wave();
    case Phase::joining:
      return join_surest();
    default:
      return;
  }
}

bool Engine::rehearse() {
  if (phase_ == Phase::opening) open();
  if (supply_.backlog() == 0) return false;
  choose();
  take_wave({});
  settle_wave();
  return true;
}

void Engine::open() {
  if (problem_.mode == Mode::read_table) {
    hear(supply_.recall(SIZE_MAX));
    survey_.prices = {INFINITY, INFINITY};
    doubts_.assign(table_doubts.begin(), table_doubts.end());
    phase_ = Phase::joining;
    return;
  }
  survey_.prices = pace_.prices();
  if (problem_.policy.left().queries == 0 && supply_.backlog() == 0) {
    survey_.presumes = true;
    reason_ = Ending::none;
    phase_ = Phase::done;
    return;
  }
  agenda_.sample(pace_.sampling(supply_.backlog()));
  review();
  survey_.presumes = pace_.is_tight(supply_.backlog());
  if (survey_.presumes) {
    agenda_.review(0);  // that changes what is worth asking
    move(passes_per_wave);
  }
  phase_ = Phase::wave;
}

void Engine::choose() {
  const auto goal_is_met = [&] {
    return agenda_.one_in() == 1 &&
           agenda_.expected_misplaced() <= problem_.options.expected_errors;
  };
  if (!is_recalling() && heard_ > 0 && goal_is_met()) {
    agenda_.review(0);
    if (goal_is_met()) reason_ = Ending::goal;
    if (goal_is_met() && !take_up_the_rest()) return void(phase_ = Phase::done);
  }
  WavePlan plan = pace_.next_wave(heard_, supply_.backlog() > 0, check_.controls_wanted(hints_));
  // The doubtful pairs may all be noes, from which the model would learn that nothing matches.
  if (survey_.presumes && !check_.hints_help()) plan.presumed = plan.size / questions_per_presumed;
  posed_ = choose_wave(board_, agenda_, plan, random_);
  std::vector<NodePair>& pairs = posed_.pairs;
  if (pairs.empty() && !is_recalling())
    pairs = spot_checks(board_, pace_.next_checks(heard_), random_);
  checks_gaps_ = pairs.empty() && !is_recalling();
  if (checks_gaps_) pairs = widest_gaps(board_, pace_.next_gaps(), random_);
  if (retracing_ &&
      !std::ranges::all_of(pairs, [&](NodePair pair) { return supply_.find(pair).has_value(); })) {
    leave_trace();
    const auto is_answered = [&](NodePair pair) { return !board_.may_ask(pair.a, pair.b); };
    posed_.controls -=
        u32(std::ranges::count_if(std::span(pairs).first(posed_.controls), is_answered));
    std::erase_if(pairs, is_answered);
  }
  planned_controls_ = plan.controls;
  level_ = posed_.level;
  idle_ = pairs.empty() && !is_recalling();
}

void Engine::take_wave(const std::vector<NodeAnswer>& answers) {
  if (checks_gaps_) pace_.note_gaps(answers);
  if (!is_recalling()) return hear(answers, std::span(posed_.pairs).first(posed_.controls));
  hear(supply_.recall(std::max(posed_.pairs.size(), count_of(least_recalled * real(heard_ + 1)))));
  if (!check_.hints_help()) pace_.postpone(planned_controls_);
}

void Engine::settle_wave() {
  survey_.level = level_;
  survey_.prices = pace_.prices();
  move(passes_per_wave);
  course_[board_.history().size()] = pace_.expected_misplaced();
  phase_ = idle_ && !look_again() && !take_up_the_rest() ? Phase::done : Phase::wave;
  const bool has_grown =
      real(heard_ - reviewed_) >=
      std::max(review_growth * real(heard_), survey_.presumes ? 0 : answers_per_review());
  if (phase_ == Phase::wave && (has_grown || is_outdated())) review();
}

// From here on the run goes its own way, so the certain answers may count as evidence.
void Engine::leave_trace() {
  retracing_ = false;
  if (supply_.backlog() > 0) pace_.note_refit();
  for (const NodeAnswer& fact : facts_) {
    board_.vouch(fact, false);
    for (const Node item : {fact.a, fact.b}) agenda_.moved(item, board_.label(item));
  }
}

bool Engine::take_up_the_rest() {
  if (facts_.empty() && supply_.backlog() == 0) return false;
  retracing_ = false;
  pace_.note_refit();
  survey_.prices = pace_.prices();
  reason_ = Ending::cap;
  obey_facts();
  return true;
}

void Engine::obey_facts() {
  if (facts_.empty()) return;
  forced_ = obey(board_, survey_, agenda_, std::exchange(facts_, {}));
  agenda_.update();
}

void Engine::hear(const std::vector<NodeAnswer>& answers, std::span<const NodePair> controls) {
  if (problem_.mode != Mode::read_table) check_.hear(board_, answers, controls);
  std::vector<NodeAnswer> sample;
  for (std::size_t i = 0; i < answers.size(); i += answers.size() / examples_per_wave + 1)
    sample.push_back(answers[i]);
  // One yes among the scale's unlikely pairs would have the first fit join far too much.
  std::erase_if(sample, [&](const NodeAnswer& pair) {
    return std::ranges::count(std::span(posed_.pairs).last(posed_.for_scale),
                              NodePair{pair.a, pair.b}) > 0;
  });
  learner_.learn(survey_.examples(std::move(sample)));
  board_.record(answers);
  supply_.skip_heard();
  agenda_.heard(answers);
  heard_ += answers.size();
  for (const NodeAnswer& pair : answers)
    yeses_in_row_ = leans_yes(pair.answer) ? yeses_in_row_ + 1 : 0;
}

void Engine::move(int passes) {
  survey_.presumes = pace_.is_tight(supply_.backlog());
  settle(board_, agenda_, patience_at(survey_.level, survey_.presumes), passes);
}

double Engine::answers_per_review() const {
  return answers_per_item * (real(board_.size()) - cheap_list);
}

bool Engine::is_outdated() const {
  const double then = real(reviewed_all_);
  return real(heard_) >= (survey_.presumes ? presumed_outdating * then
                                           : std::clamp(then + answers_per_review(), 2 * then,
                                                        early_outdating * then));
}

// The model and the prices move, which the agenda does not notice by itself.
void Engine::review() {
  const bool all = is_outdated();
  if (all && hints_.reweigh(board_.history())) survey_.forget_sides();
  if (!survey_.presumes) pace_.note_unlisted(census_of(board_).unlisted_items());
  agenda_.review(all ? 0 : review_margin * survey_.prices.confirm);
  reviewed_ = heard_;
  if (all) reviewed_all_ = heard_;
}

bool Engine::look_again() {
  agenda_.sample(1);
  if (looked_ && real(heard_) <= real(*looked_) * (1 + last_growth)) {
    if (!pace_.pursue()) {
      reason_ = problem_.has_goal ? Ending::beyond_questions : Ending::price;
      return false;
    }
    survey_.prices = pace_.prices();
  }
  looked_ = heard_;
  review();
  move(last_passes);
  return true;
}

}  // namespace hearsay::guided
