#include "solver/driver.hpp"

#include "guided/select/scores.hpp"

namespace hearsay {
namespace {

constexpr std::ptrdiff_t least_known_scores = 24;  // fewer leave the cut to the oracle's next

/// All but the certain ones.
std::vector<AnsweredPair> known_answers(const Run& run) {
  std::vector<AnsweredPair> known;
  run.known()([&](std::span<const AnsweredPair> part) {
    known.insert(known.end(), part.begin(), part.end());
  });
  known.erase(known.begin(), known.begin() + std::ssize(run.options.certain));
  return known;
}

/// Returns whether an earlier run, or the known answers, give the scale of the oracle's scores.
bool recall_scale(const Run& run, const Hints& hints, std::span<const AnsweredPair> known) {
  Centring& centring = run.querier.centring();
  if (centring.is_decided()) return true;
  centring = Centring(0);
  const auto own = known.subspan(run.context.known_are_votes ? run.options.known.size() : 0);
  if (std::ranges::count_if(own, is_graded, &AnsweredPair::answer) < least_known_scores)
    return false;
  centring = guided::ScaleSample(hints).centring(own);
  return true;
}

guided::Problem problem_of(const Run& run, const Hints& hints) {
  using enum guided::Mode;
  const Context& context = run.context;
  return {run.options,
          run.policy(),
          hints.recorded()            ? read_table
          : context.hints_are_guessed ? try_hints
                                      : ask,
          context.previous,
          context.table.first(hints.recorded() ? context.table.size() : 0),
          context.inherited_count,
          context.pursues_goal || run.options.expected_errors != Options().expected_errors,
          context.outlook != nullptr,
          context.advice,
          &run.querier.team()};
}

}  // namespace

Driver::Driver(const Run& run, Hints& hints, guided::Learner models, Transcript& transcript,
               Work checkpoint)
    : Driver(run, hints, std::move(models), transcript, std::move(checkpoint), known_answers(run)) {
}

Driver::Driver(const Run& run, Hints& hints, guided::Learner models, Transcript& transcript,
               Work checkpoint, std::vector<AnsweredPair> known)
    : run_(run),
      transcript_(transcript),
      checkpoint_(std::move(checkpoint)),
      knows_scale_(recall_scale(run, hints, known)),
      engine_(problem_of(run, hints), hints, std::move(models), std::move(known)) {}

void Driver::resume() {
  if (!checkpoint_.load([&](Archive& archive) { keep(archive); })) return;
  run_.until_interrupted([&] { transcript_.replay(run_, checkpoint_); });
}

void Driver::step_through(const char* phase) {
  constexpr double saving_seconds = 600;  // the most that a kill then loses
  Querier& querier = run_.querier;
  // After a stop the engine has left the way that the next run will take.
  if (run_.outcome.status == Status::stopped) checkpoint_.checkpoints = nullptr;
  try {
    while (!engine_.is_done()) {
      querier.heed_stop();
      querier.enter(phase != nullptr                          ? phase
                    : engine_.phase() == guided::Phase::probe ? "probe"
                    : engine_.is_free()                       ? "recall"
                                                              : "ask");
      step();
      if (checkpoint_.checkpoints != nullptr &&
          querier.team().any(since_saved_.seconds() > saving_seconds))
        save();
    }
  } catch (const Interrupted& interruption) {
    if (interruption.status == Status::stopped) save();
    run_.outcome.status = interruption.status;
  }
}

void Driver::close() {
  run_.querier.enter("conclude");
  show_progress(0);
  if (engine_.is_closed()) return;
  engine_.close(run_.outcome.status == Status::stopped);
  is_saved_ = false;
}

void Driver::step() {
  const bool is_news =
      engine_.phase() == guided::Phase::settling || engine_.phase() == guided::Phase::opening;
  std::vector<Pair> pairs = engine_.pose();
  std::vector<Answer> answers = buy(pairs);
  if (!knows_scale_ && std::ranges::any_of(answers, is_graded)) {
    is_saved_ = true;  // no checkpoint can take up a step from its middle
    find_scale(std::move(pairs), answers);
  }
  engine_.absorb(answers);
  is_saved_ = false;
  if (is_news) show_progress(engine_.questions_left());
}

std::vector<Answer> Driver::buy(std::span<const Pair> pairs) {
  const Context& context = run_.context;
  if (context.outlook != nullptr) *context.outlook = engine_.outlook();
  for (const auto [a, b] : pairs.first(context.groups.empty() ? 0 : pairs.size())) {
    for (const Item item : {a, b}) context.groups[item] = engine_.group_of(item);
  }
  return transcript_.ask(run_, pairs);
}

void Driver::find_scale(std::vector<Pair> pairs, std::vector<Answer>& answers) {
  guided::ScaleSample sample(engine_.board().hints);
  while (const std::size_t count = sample.wanted(run_.policy(), answers)) {
    const std::vector<Pair> more = engine_.pose_for_scale(sample, count);
    pairs.insert(pairs.end(), more.begin(), more.end());
    std::ranges::copy(buy(more), std::back_inserter(answers));
  }
  std::vector<AnsweredPair> heard;
  for (std::size_t i = 0; i < pairs.size(); ++i)
    heard.push_back({pairs[i].a, pairs[i].b, answers[i]});
  run_.querier.recentre(sample.centring(heard), answers);
  knows_scale_ = true;
}

void Driver::show_progress(double questions_left) const {
  // Of the hints' time. With few answers, most of the joins are still to be made.
  constexpr double closing_share = 0.2, presuming_share = 0.4;
  run_.querier.expect_in_all(
      questions_left, hints_seconds_ * (engine_.presumes() ? presuming_share : closing_share));
}

void Driver::keep(Archive& archive) {
  transcript_.keep(archive, run_);
  archive(engine_, knows_scale_, run_.outcome.status);
}

void Driver::save() {
  if (!std::exchange(is_saved_, true)) checkpoint_.save([&](Archive& archive) { keep(archive); });
  since_saved_ = {};
}

}  // namespace hearsay
