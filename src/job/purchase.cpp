#include "job/purchase.hpp"

#include <fmt/format.h>

#include <bit>

#include "io/cells.hpp"
#include "job/identity.hpp"
#include "oracle/ballot_box.hpp"
#include "oracle/offline.hpp"
#include "support/digest.hpp"
#include "support/numbers.hpp"
#include "support/random.hpp"

namespace hearsay {
namespace {

/// A hash of everything that decides which pairs are asked, the program's version included.
std::uint64_t settings_hash(const Job& job) {
  const Options& o = job.options;
  const PublishedOptions& p = o.published;
  std::uint64_t hash =
      stable_hash(fmt::format("{} {} {} {} {} {} {} {} {}", HEARSAY_VERSION, u32(o.algorithm),
                              u32(o.objective), o.k.value_or(0), o.expected_errors,
                              o.budget.value_or(0), o.rounds.value_or(0), o.seed, o.block_size));
  if (o.algorithm != Algorithm::adaptive) {
    hash = stable_hash(fmt::format("{} {} {} {}", o.error_rate.value_or(0), p.balance.value_or(0),
                                   p.bias.value_or(0), p.vu_partition),
                       hash);
  }
  const auto add = [&](std::uint64_t value) { hash = mix(hash + value + 1); };
  add(job.context.hints_key);
  for (const auto& [a, b, answer] : o.known) add(mix(std::uint64_t{a} << 32 | b) + u32(answer));
  for (const auto& [a, b, answer] : o.certain) add(mix(std::uint64_t{b} << 32 | a) + u32(answer));
  if (o.one_to_one) add(1);
  const FittedModel& model = *job.context.model;
  add(digest_of(std::span(model.weights)) + digest_of(std::span(model.covariance)));
  if (o.worth) add(std::bit_cast<std::uint64_t>(*o.worth));
  if (job.context.pursues_goal) add(2);
  if (job.context.hints_are_guessed) add(3);
  if (const Advice* advice = job.context.advice) {
    add(digest_of(std::span(advice->cluster)));
    for (const auto& [a, b, answer] : advice->answers) add(mix(pair_key(a, b)) + u32(answer));
  }
  if (const Previous* previous = job.context.previous) {
    add(digest_of(std::span(previous->cluster)));
    add(digest_of(std::span(previous->confidence)));
    for (const auto& [a, b, answer] : previous->heard.answers)
      add(mix(pair_key(a, b)) + u32(answer));
    for (const auto& [a, b, answer] : previous->heard.barred) add(pair_key(a, b));
  }
  return hash;
}

/// What is learned about voters corrects earlier answers, so that the run often plans afresh. It
/// then has only the rounds that are left.
void count_votes(Job& job, const Selection& earlier) {
  const BallotBox box(job.spec.out, job.items.ids);
  if (box.empty()) return;
  job.add_votes(box.poll());
  job.context.answers_are_votes = true;
  std::uint64_t past = 0;
  earlier.for_each_standing([&](std::span<const AnsweredPair> pairs) {
    for (const auto& [a, b, answer] : pairs) past = std::max(past, box.round_of(a, b));
  });
  std::optional<std::uint64_t>& rounds = job.options.rounds;
  if (!rounds) return;
  *rounds > past ? void(*rounds -= past) : void(job.options.budget = 0);
}

}  // namespace

std::uint64_t hints_hash(const Job& job) {
  constexpr std::size_t records_per_task = 4096;
  const Options& options = job.options;
  const Context& context = job.context;
  std::uint64_t hash = mix(job.n()) + context.constraints.digest();
  const auto add = [&](const auto& values) { hash = mix(hash) + digest_of(std::span(values)); };
  add(options.candidates.value_or(std::span<const Pair>()));
  add(options.candidate_scores);
  add(options.similar);
  add(options.similar_scores);
  for (const std::string& name : context.texts.names()) add(name);
  for (const auto& [name, weights] : context.model->scorer) add(name), add(weights);
  for (const auto& [name, share] : context.model->hint_shares) add(name), add(std::vector{share});
  if (context.texts.width() == 0 && !context.vectors) return hash;
  return hash + parallel_sum(job.n(), records_per_task, [&](std::size_t begin, std::size_t end) {
           std::uint64_t part = begin;
           std::vector<float> row(context.dimensions);
           for (Item item = u32(begin); item < end; ++item) {
             for (std::size_t c = 0; c < context.texts.width(); ++c)
               part = stable_hash(context.texts.cell(item, c), part);
             if (context.vectors) context.vectors(item, row);
             for (const float x : row) part = mix(part + std::bit_cast<std::uint32_t>(x) + 1);
           }
           return part;
         });
}

Purchase::Purchase(Job& job, const Host& host)
    : journal_(job.spec.no_journal
                   ? Journal()
                   : Journal(job.spec.out, journal_header_of(job), job.context.team->rank())) {
  const JobSpec& spec = job.spec;
  Team& team = *job.context.team;
  const Selection held = journal_.all();
  if (spec.source == Source::exec) {
    job.spec.exec.test_of = [&job](Item a, Item b) { return job.test_of(a, b); };
    job.spec.exec.environment = {{"HEARSAY_OUT=" + std::filesystem::absolute(spec.out).string(),
                                  fmt::format("HEARSAY_RANK={}", team.rank())},
                                 team.launcher_variables()};
    oracle_ = std::make_unique<ProcessOracle>(journal_, job.items, spec.exec, host);
  } else if (spec.source == Source::plugin) {
    oracle_ = std::make_unique<PluginOracle>(journal_, job.items, spec.plugin, host);
  } else if (spec.source == Source::python) {
    oracle_ = std::make_unique<FunctionOracle>(journal_, spec.function, host);
  } else if (spec.source == Source::ask) {
    oracle_ = std::make_unique<PersonOracle>(journal_, job.items, spec.desk, job.sitting, host);
  }
  team.wait();  // no rank writes until all have read
  if (journal_.torn_bytes() > 0) {
    host.notice(
        fmt::format("dropped a torn tail of {} bytes from the journal", journal_.torn_bytes()));
  }
  if (held.answers() > 0 && job.sitting.given.empty()) {
    host.notice(fmt::format("continuing with {} answers from the journal",
                            with_commas(held.answers() - held.withdrawn())));
  }
  if (spec.source == Source::offline)
    oracle_ = std::make_unique<OfflineOracle>(
        journal_, job.items, OfflineOptions{spec.out, spec.answers, !spec.raw_ids, spec.threshold},
        host);
  if (spec.trust_unanswered) oracle_->trust_silence();
  begin(job);
}

void Purchase::begin(Job& job) {
  const Team& team = *job.context.team;
  const Selection all = journal_.all();
  std::optional<std::uint64_t>& budget = job.options.budget;
  if (job.sitting.has_enough) budget = all.bought();
  // The budget is for the folder: all that was ever bought counts against it. Ranks cannot settle
  // among them for pairs that must be sent twice, so each such loss makes them plan afresh.
  const bool shared_budget = budget && team.size() > 1;
  const std::uint64_t lost = shared_budget ? all.bought() + all.withdrawn() - all.answers() : 0;
  if (budget) oracle_->set_purse({*budget - std::min(*budget, all.bought()), !shared_budget});

  const std::uint64_t batching =
      job.spec.source == Source::offline ? 0 : 2 * team.size() + u32(oracle_->thread_safe());
  const bool takes_known = job.options.algorithm == Algorithm::adaptive;
  job.context.settings_key = settings_hash(job) + lost;
  const Selection earlier = journal_.begin(job.context.settings_key, batching, !takes_known);
  if (job.spec.source == Source::offline) count_votes(job, earlier);
  if (!takes_known || earlier.bought() == 0) return;
  inherited_ = job.context.inherited_count = earlier.answers() - earlier.withdrawn();
  job.context.inherited = [earlier](const auto& take) { earlier.for_each_standing(take); };
  if (budget) *budget -= std::min(*budget, earlier.bought());
}

void Purchase::withdraw(std::span<const AnsweredPair> answers) {
  Questions pairs;
  for (const auto& [a, b, answer] : answers) pairs.add(a, b);
  journal_.withdraw(pairs);
}

void Purchase::close(Outcome& outcome) {
  oracle_->finish();
  journal_.close();
  if (!oracle_->why_stopped().empty()) outcome.warnings.push_back(oracle_->why_stopped());
  if (inherited_ == 0) return;
  outcome.queries += inherited_;
  outcome.phases.insert(outcome.phases.begin(), {"earlier", inherited_, 0});
}

}  // namespace hearsay
