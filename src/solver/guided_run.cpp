// Drives the guided engine: buys what it poses, heeds caps and stops, and words its doubts.
#include "solver/method.hpp"

#include <fmt/format.h>

#include "guided/engine.hpp"
#include "guided/select/scores.hpp"

namespace hearsay {
namespace {

constexpr std::ptrdiff_t least_known_scores = 24;  // fewer leave the cut to the oracle's next

std::vector<Answer> buy(const Run& run, const guided::Engine& engine, std::span<const Pair> pairs) {
  if (run.context.outlook != nullptr) *run.context.outlook = engine.outlook();
  std::vector<Answer> answers;
  while (answers.size() < pairs.size()) {
    const std::span<const Pair> rest = pairs.subspan(answers.size());
    Questions questions;
    for (const auto [a, b] : rest.first(std::min(Querier::batch_limit, rest.size()))) {
      for (const Item item : {a, b}) {
        if (!run.context.groups.empty()) run.context.groups[item] = engine.group_of(item);
      }
      // Of linked files, the oracle gets the earlier one's record first.
      run.context.constraints.files() > 1 && a > b ? questions.add(b, a) : questions.add(a, b);
    }
    run.querier.ask(questions, answers.empty());
    answers.insert(answers.end(), questions.answers.begin(), questions.answers.end());
  }
  return answers;
}

/// The oracle has given its first scores. Buys some more, and shifts them all to their cut.
void find_scale(const Run& run, guided::Engine& engine, std::vector<Pair> pairs,
                std::vector<Answer>& answers) {
  const std::vector<Pair> more = engine.pose_for_scale();
  pairs.insert(pairs.end(), more.begin(), more.end());
  std::ranges::copy(buy(run, engine, more), std::back_inserter(answers));
  std::vector<AnsweredPair> heard;
  for (std::size_t i = 0; i < pairs.size(); ++i)
    heard.push_back({pairs[i].a, pairs[i].b, answers[i]});
  run.querier.recentre(guided::centring_for(engine.board().hints, heard), answers);
}

/// Until the scale is known, the querier shifts nothing. `phase` names all steps, if it is not
/// null.
void step_through(const Run& run, guided::Engine& engine, bool& knows_scale, const char* phase) {
  run.until_interrupted([&] {
    while (!engine.is_done()) {
      run.querier.heed_stop();
      run.querier.enter(phase != nullptr                         ? phase
                        : engine.phase() == guided::Phase::probe ? "probe"
                        : engine.is_free()                       ? "recall"
                                                                 : "ask");
      const bool moves = engine.phase() == guided::Phase::settling;
      const std::vector<Pair> pairs = engine.pose();
      std::vector<Answer> answers = buy(run, engine, pairs);
      if (!knows_scale && std::ranges::any_of(answers, is_graded)) {
        find_scale(run, engine, pairs, answers);
        knows_scale = true;
      }
      engine.absorb(answers);
      if (moves) run.querier.progress(engine.placed());
    }
  });
}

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
bool recall_scale(const Run& run, const Hints& hints) {
  Centring& centring = run.querier.centring();
  if (centring.is_decided()) return true;
  centring = Centring(0);
  const std::vector<AnsweredPair> known = known_answers(run);
  const auto own =
      std::span(known).subspan(run.context.known_are_votes ? run.options.known.size() : 0);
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
          context.advice};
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

Found take_result(guided::Conclusion result, const Run& run, bool may_audit) {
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

}  // namespace

GuidedRun run_guided(const Run& run) {
  run.querier.enter("hints");
  std::optional<Hints> hints;
  std::optional<guided::Learner> models;
  run.until_interrupted([&] { models = first_models(run, hints.emplace(run)); });
  if (!hints || !models) {
    run.leave_all_alone();
    return {};
  }
  bool knows_scale = recall_scale(run, *hints);
  guided::Engine engine(problem_of(run, *hints), *hints, *std::move(models), known_answers(run));
  if (hints->recorded()) {
    run.querier.enter("ask");
    run.querier.count_rows(run.context.table.size());
    // A matcher errs on whole groups of records at once, which its own scores cannot show.
    run.outcome.cannot_know = !run.options.candidate_scores.empty();
  }
  step_through(run, engine, knows_scale, hints->recorded() ? "refine" : nullptr);
  if (engine.phase() == guided::Phase::handed_over) {
    if (!engine.hints_help() && !run.context.hints_are_guessed)
      run.outcome.warnings.emplace_back(
          "the oracle says yes to the hints' nearest neighbours no more often than to other "
          "pairs, so the run did without them; check that the hints are in the items' order");
    return {.handed_over = engine.answers(), .hints_help = engine.hints_help()};
  }
  run.querier.enter("conclude");
  engine.close(run.outcome.status == Status::stopped);
  step_through(run, engine, knows_scale, "conclude");
  guided::Conclusion result = engine.result(run.outcome.status == Status::complete);
  if (!hints->recorded())
    result.findings.fitted = with_weights(*run.context.model, engine.learner().posterior(), *hints);
  weigh_columns(engine.board(), run.context.texts.names(), result.findings);
  return {take_result(std::move(result), run,
                      run.context.previous == nullptr && run.context.advice == nullptr &&
                          !hints->closed() && run.policy().queries() > 0)};
}

}  // namespace hearsay
