#include "job/expert.hpp"

#include <fmt/format.h>

#include "job/identity.hpp"
#include "stats/agreement.hpp"

namespace hearsay {

Expert::Expert(const Job& first, const Host& host) : first_(first), host_(host) {
  const auto claim = [&](bool fresh) {
    job_ = std::make_unique<Job>(first, fresh);
    stage_ = std::make_unique<Stage>(*job_, host);
  };
  // --fresh is mostly meant for the first oracle, so the dearer answers stay if they still hold.
  try {
    claim(false);
  } catch (const InputError&) {
    if (!first.spec.fresh) throw;
    claim(true);
  }
}

std::vector<AnsweredPair> Expert::measured() const {
  const Path folder = first_.spec.out / measure_folder;
  const std::optional<KeptRecords> kept = kept_records(folder);
  if (!kept || !oracle_change(folder, *job_, fingerprint_of(*job_), true).empty()) return {};
  std::vector<AnsweredPair> answers;
  const Journal journal(folder, {kept->count, kept->fingerprint, ""}, 0);
  journal.all().for_each_standing([&](std::span<const AnsweredPair> part) {
    answers.insert(answers.end(), part.begin(), part.end());
  });
  Succession(kept->ids(), kept->hashes, job_->items).follow(answers);
  host_.notice(
      fmt::format("using the expert's {} answers from {}", answers.size(), folder.string()));
  return answers;
}

Outcome Expert::improve(Outcome first, Facts& facts) {
  Job& job = *job_;
  Team& team = *job.context.team;
  const Stopwatch clock;
  const Advice advice{team.gather(std::vector<Cluster>(first.cluster.begin(), first.cluster.end())),
                      first_.table.empty() ? first.heard.answers : first_.table};
  job.context.advice = first_.spec.source != Source::none ? &advice : nullptr;
  job.context.checkpoints = first_.context.checkpoints;
  job.options.known = job.known = measured();
  std::optional<Previous> previous;
  if (job.context.previous != nullptr) {
    job.context.previous = &previous.emplace(*job.context.previous);
    previous->heard = {.barred = previous->heard.barred};  // the others are the first oracle's
  }
  Facts own;
  Outcome outcome = stage_->solve(own);
  facts.expert = {outcome.queries, own.bought.value_or(0)};

  const Agreement agreement = count_agreement(
      advice.answers,
      team.gather(std::vector<Cluster>(outcome.cluster.begin(), outcome.cluster.end())));
  const Tally same = agreement.tally(true);
  const Tally different = agreement.tally(false);
  outcome.model = {same.rate(unmeasured.same_yes), different.rate(unmeasured.different_yes)};
  outcome.measured = {same.total > 0, different.total > 0};
  outcome.phases = std::move(first.phases);
  outcome.phases.push_back({"expert", 0, clock.seconds()});
  outcome.oracle_seconds += first.oracle_seconds;
  outcome.queries = first.queries;
  outcome.rounds = first.rounds;
  first.heard.barred = std::move(outcome.heard.barred);
  outcome.heard = std::move(first.heard);
  return outcome;
}

}  // namespace hearsay
