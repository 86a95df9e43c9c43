// Drives the guided engine: buys what it poses, heeds caps and stops, and words its doubts.
#include "solver/method.hpp"

#include <fmt/format.h>

#include "guided/engine.hpp"
#include "guided/select/scores.hpp"
#include "solver/transcript.hpp"
#include "support/digest.hpp"

namespace hearsay {
namespace {

constexpr std::ptrdiff_t least_known_scores = 24;  // fewer leave the cut to the oracle's next

/// The models of the run that is extended are learned again from its answers, on a board of their
/// own, so that nothing of them needs to be stored.
guided::Learner first_models(const Run& run, Hints& hints) {
  guided::Learner guessed(guided::prior_for(hints, *run.context.model));
  const Previous* previous = run.context.previous;
  if (previous == nullptr || previous->heard.answers.empty()) return guessed;
  run.querier.enter("recall");
  run.querier.centring() = Centring(previous->heard.shift);
  const Options options{.seed = run.options.seed, .one_to_one = run.options.one_to_one};
  const Policy uncapped(run.n, options);
  guided::Engine engine({options, uncapped}, hints, std::move(guessed), previous->heard.answers);
  while (engine.rehearse()) run.querier.heed_stop();
  return engine.take_learner();
}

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
  centring = guided::centring_for(hints, own);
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

void warn_of(const guided::Conclusion& result, const Run& run) {
  std::vector<std::string>& warnings = run.outcome.warnings;
  if (result.clusters_before_k > 0)
    warnings.push_back(fmt::format(
        "-k is {}, but the answers gave {} clusters, so the likeliest were joined. Run without -k "
        "to keep them apart",
        run.options.k.value_or(0), result.clusters_before_k));
  if (!result.forced.empty())
    warnings.push_back(fmt::format(
        "{} certain answer(s), such as {} = {}, joined two whole clusters that the other answers "
        "tell apart, so the smaller one's confidence is lowered. If that is not meant, remove the "
        "row",
        result.forced.size(), run.context.name(result.forced[0].a),
        run.context.name(result.forced[0].b)));
  if (result.hints_failed)
    warnings.emplace_back(
        "the oracle says yes to the hints' nearest pairs no more often than to random ones, so "
        "either few items have a duplicate or the hints do not show which. If you expect "
        "duplicates, check the oracle, and give other hints or --no-hints");
}

Found take_result(guided::Conclusion result, const Run& run) {
  const bool may_audit = run.context.previous == nullptr && run.context.advice == nullptr &&
                         !run.options.candidates && run.policy().queries() > 0;
  Outcome& outcome = run.outcome;
  for (Item item = 0; item < run.n; ++item)
    outcome.place(item, result.labels[item], result.errors[item]);
  warn_of(result, run);
  outcome.model = result.rates;
  static_cast<Findings&>(outcome) = std::move(result.findings);
  outcome.heard.shift = run.querier.centring().shift();
  if (!may_audit || result.large == 0 || outcome.status != Status::complete)
    return {result.clusters};
  std::vector<AnsweredPair> asked = outcome.heard.answers;
  asked.insert(asked.end(), run.options.certain.begin(), run.options.certain.end());
  return {.labels = result.clusters,
          .auditable = result.large,
          .model = NoiseModel(result.rates, result.large),
          .is_fresh = [index = AnswerIndex(asked)](Item a, Item b) { return !index.find(a, b); }};
}

/// That of the result. Its part "rounds" has the engine's state until then.
Work checkpoint_of(const Run& run) {
  const Context& context = run.context;
  std::uint64_t key = context.settings_key;
  // Answers from earlier settings may have been set aside since.
  if (context.inherited)
    context.inherited([&](std::span<const AnsweredPair> part) {
      for (const auto& [a, b, answer] : part) key = mix(key + pair_key(a, b)) + u32(answer);
    });
  return {.team = &run.querier.team(),
          .checkpoints = context.settings_key != 0 ? context.checkpoints : nullptr,
          .key = key,
          .name = context.advice != nullptr ? "expert" : "result"};
}

class Driver {
 public:
  Driver(const Run& run, Hints& hints, guided::Learner models, Transcript& transcript,
         Work checkpoint)
      : run_(run),
        transcript_(transcript),
        checkpoint_(std::move(checkpoint)),
        knows_scale_(recall_scale(run, hints, known_answers(run))),
        engine(problem_of(run, hints), hints, std::move(models), known_answers(run)) {}

  void resume() {
    if (!checkpoint_.load([&](Archive& archive) { keep(archive); })) return;
    run_.until_interrupted([&] { transcript_.replay(run_, checkpoint_); });
  }

  /// Until the engine is done, or a cap or a stop comes. `phase` names all steps, if it is not
  /// null.
  void step_through(const char* phase) {
    constexpr double saving_seconds = 600;  // the most that a kill then loses
    Querier& querier = run_.querier;
    // After a stop the engine has left the way that the next run will take.
    if (run_.outcome.status == Status::stopped) checkpoint_.checkpoints = nullptr;
    try {
      while (!engine.is_done()) {
        querier.heed_stop();
        querier.enter(phase != nullptr                         ? phase
                      : engine.phase() == guided::Phase::probe ? "probe"
                      : engine.is_free()                       ? "recall"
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

  void close() {
    run_.querier.enter("conclude");
    show_progress(0);
    if (engine.is_closed()) return;
    engine.close(run_.outcome.status == Status::stopped);
    is_saved_ = false;
  }

 private:
  void step() {
    const bool is_news =
        engine.phase() == guided::Phase::settling || engine.phase() == guided::Phase::opening;
    std::vector<Pair> pairs = engine.pose();
    std::vector<Answer> answers = buy(pairs);
    if (!knows_scale_ && std::ranges::any_of(answers, is_graded)) {
      is_saved_ = true;  // no checkpoint can take up a step from its middle
      find_scale(std::move(pairs), answers);
    }
    engine.absorb(answers);
    is_saved_ = false;
    if (is_news) show_progress(engine.questions_left());
  }

  std::vector<Answer> buy(std::span<const Pair> pairs) {
    const Context& context = run_.context;
    if (context.outlook != nullptr) *context.outlook = engine.outlook();
    for (const auto [a, b] : pairs.first(context.groups.empty() ? 0 : pairs.size())) {
      for (const Item item : {a, b}) context.groups[item] = engine.group_of(item);
    }
    return transcript_.ask(run_, pairs);
  }

  /// The oracle has given its first scores. Buys some more, and shifts them all to their cut. Until
  /// then the querier shifts nothing.
  void find_scale(std::vector<Pair> pairs, std::vector<Answer>& answers) {
    const std::vector<Pair> more = engine.pose_for_scale();
    pairs.insert(pairs.end(), more.begin(), more.end());
    std::ranges::copy(buy(more), std::back_inserter(answers));
    std::vector<AnsweredPair> heard;
    for (std::size_t i = 0; i < pairs.size(); ++i)
      heard.push_back({pairs[i].a, pairs[i].b, answers[i]});
    run_.querier.recentre(guided::centring_for(engine.board().hints, heard), answers);
    knows_scale_ = true;
  }

  void show_progress(double questions_left) const {
    // Of the hints' time. With few answers, most of the joins are still to be made.
    constexpr double closing_share = 0.2, presuming_share = 0.4;
    run_.querier.expect_in_all(
        questions_left, hints_seconds_ * (engine.presumes() ? presuming_share : closing_share));
  }

  void keep(Archive& archive) {
    transcript_.keep(archive, run_);
    archive(engine, knows_scale_, run_.outcome.status);
  }
  void save() {
    if (!std::exchange(is_saved_, true)) checkpoint_.save([&](Archive& archive) { keep(archive); });
    since_saved_ = {};
  }

  const Run& run_;
  Transcript& transcript_;
  Work checkpoint_;
  double hints_seconds_ = run_.querier.seconds();
  Stopwatch since_saved_;
  bool knows_scale_, is_saved_ = true;

 public:
  guided::Engine engine;
};

/// Leaves the `result` empty if the run is stopped before it has hints, or hands over.
GuidedRun drive(const Run& run, Transcript& transcript, const Work& checkpoint,
                std::optional<guided::Conclusion>& result) {
  std::optional<Hints> hints;
  std::optional<guided::Learner> models;
  run.until_interrupted([&] { models = first_models(run, hints.emplace(run)); });
  if (!hints || !models) {
    run.leave_all_alone();
    return {};
  }
  Driver driver(run, *hints, *std::move(models), transcript, checkpoint.part("rounds", 1));
  guided::Engine& engine = driver.engine;
  if (hints->recorded()) {
    run.querier.enter("ask");
    run.querier.count_rows(run.context.table.size());
    // A matcher errs on whole groups of records at once, which its own scores cannot show.
    run.outcome.cannot_know = !run.options.candidate_scores.empty();
  }
  driver.resume();
  if (!engine.is_closed() && run.outcome.status != Status::stopped)
    driver.step_through(hints->recorded() ? "refine" : nullptr);
  if (engine.phase() == guided::Phase::handed_over) {
    if (!engine.hints_help() && !run.context.hints_are_guessed)
      run.outcome.warnings.emplace_back(
          "the oracle says yes to the hints' nearest neighbours no more often than to other "
          "pairs, so the run did without them; check that the hints are in the items' order");
    return {.handed_over = engine.answers(), .hints_help = engine.hints_help()};
  }
  driver.close();
  driver.step_through("conclude");
  Findings& findings =
      result.emplace(engine.result(run.outcome.status == Status::complete)).findings;
  if (!hints->recorded())
    findings.fitted = with_weights(*run.context.model, engine.learner().posterior(), *hints);
  weigh_columns(engine.board(), run.context.texts.names(), findings);
  return {};
}

}  // namespace

GuidedRun run_guided(const Run& run) {
  run.querier.enter("hints");
  const Work checkpoint = checkpoint_of(run);
  Transcript transcript;
  std::optional<guided::Conclusion> result;
  const auto keep = [&](Archive& archive) {
    transcript.keep(archive, run);
    archive(result ? *result : result.emplace(), run.outcome.status);
  };
  if (checkpoint.load(keep)) {
    run.until_interrupted([&] { transcript.replay(run, checkpoint); });
  } else {
    GuidedRun unfinished = drive(run, transcript, checkpoint, result);
    if (!result) return unfinished;
    if (run.outcome.status != Status::stopped) checkpoint.save(keep);
  }
  return {take_result(std::move(result).value(), run)};
}

}  // namespace hearsay
