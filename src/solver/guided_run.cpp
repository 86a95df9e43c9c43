// A run with hints: from the hints or a checkpoint to the outcome, with its doubts in words.
#include "solver/method.hpp"

#include <fmt/format.h>

#include "solver/driver.hpp"
#include "support/digest.hpp"

namespace hearsay {
namespace {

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
  guided::Engine& engine = driver.engine();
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
