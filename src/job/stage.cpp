#include "job/stage.hpp"

#include <fmt/format.h>

#include "io/cells.hpp"
#include "solver/transcript.hpp"
#include "stats/rates.hpp"

namespace hearsay {
namespace {

/// Throws OracleError if it has said yes about as often as a coin would, to no effect.
void check_for_guessing(const Outcome& outcome) {
  constexpr double least_rate = 0.4;
  constexpr std::uint64_t least_answers = 1000;  // fewer may show nothing even if they are sound
  if (outcome.status != Status::complete ||
      (outcome.unresolved < outcome.clusters && !outcome.guessed) ||
      outcome.queries < least_answers || outcome.model.different_yes < least_rate)
    return;
  throw OracleError(fmt::format(
      "the oracle says yes to {:.0f}% of {} pairs, and they show no cluster, so it seems to guess; "
      "mend it, and run again with --fresh",
      100 * outcome.model.different_yes, with_commas(outcome.queries)));
}

/// Throws OracleError if it gives no answer where it should say no, so that all yeses join up.
void check_for_noes(const Outcome& outcome) {
  Tally said;
  for (const AnsweredPair& pair : outcome.opening) said.add(pair.answer);
  if (outcome.status == Status::complete && outcome.method == Method::blind && said.yes > 0 &&
      said.no() == 0 && 2 * said.total < real(outcome.opening.size()))
    throw OracleError(
        "the oracle never says no, and leaves most pairs without an answer. Make it say no where "
        "two items differ, and run again with --fresh");
}

}  // namespace

Stage::Stage(Job& job, const Host& host) : job_(job), host_(host) {
  Team& team = *job.context.team;
  team.wait();  // no rank reads the folder while it changes
  if (team.rank() == 0) claimed_.emplace(job, host);
  answers_of_result_ = team.sum(claimed_ ? claimed_->answers_of_result() : 0);
  if ((job.paid() || job.spec.expert) && job.context.hints_key == 0)
    with_threads(threads_for(job.options, team), [&] { job.context.hints_key = hints_hash(job); });
  job.options.should_stop = host.should_stop;
}

Oracle& Stage::open() {
  if (job_.paid()) return purchase_.emplace(job_, host_).oracle();
  if (job_.spec.source == Source::planted) return planted_.emplace(std::move(job_.spec.planted));
  return table_.emplace(job_.table);
}

void Stage::ask(const std::function<void(Oracle&)>& work) {
  for (const std::optional<std::uint64_t> rounds = job_.options.rounds;;) {
    try {
      return work(open());
    } catch (const SecondThoughts&) {
      job_.options.budget = job_.spec.options.budget;
    } catch (const StaleCheckpoint&) {
      host_.notice("the checkpoint was made from other answers, so the journal is replayed");
      std::tie(job_.options.budget, job_.options.rounds) =
          std::tie(job_.spec.options.budget, rounds);
    } catch (const Turned& turned) {
      // A rank can withdraw only its own answers, and does not know which those are.
      const bool withdraws = purchase_ && job_.context.team->size() == 1;
      if (withdraws) purchase_->withdraw(*turned.streak);
      throw OracleError(
          fmt::format("{}. {}", turned.what(),
                      withdraws ? "Those answers are set aside: once it works, run the same command"
                                : "Mend it, and run again with --fresh"));
    }
  }
}

void Stage::close(Outcome& outcome, Facts& facts) {
  if (!purchase_) return;
  purchase_->close(outcome);
  check_for_guessing(outcome);
  if (!job_.spec.trust_unanswered) check_for_noes(outcome);
  facts.waiting_for = purchase_->waiting_for();
  facts.bought = job_.spec.source == Source::ask ? job_.sitting.given.size()
                                                 : job_.context.team->sum(purchase_->bought());
  if (claimed_) claimed_->note_data(facts.bought > 0);
}

Outcome Stage::solve(Facts& facts) {
  Outcome outcome;
  ask([&](Oracle& oracle) {
    outcome = solve_in_context(job_.n(), oracle, job_.options, job_.context);
  });
  close(outcome, facts);
  return outcome;
}

void Stage::finish() const {
  if (claimed_) claimed_->finish();
}

}  // namespace hearsay
