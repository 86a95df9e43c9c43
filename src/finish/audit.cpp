// Checks a result against answers that had no part in it. Items are drawn at random, and each gets
// a sequential test: does its own cluster take it, and does another one refuse it?
#include "finish/finish.hpp"

#include <fmt/format.h>

#include "refine/refine.hpp"
#include "support/parallel.hpp"
#include "support/random.hpp"

namespace hearsay {
namespace {

constexpr double audit_share = 0.015;          // of the run's queries
constexpr double most_audited = 32'768;        // they rule out one misplaced item in 10,000
constexpr std::size_t least_items = 512;       // drawn, so that the audited ones find others to ask
constexpr std::size_t least_per_cluster = 16;  // likewise
constexpr std::uint64_t most_rounds = 7;       // each doubles a suspect's questions
constexpr double passing_nats = 2;             // a misplaced item passes at most once in e^2 times
constexpr double false_alarms = 1e-3;          // the chance that any rightly placed item fails
constexpr double significance = 0.004;         // with the above, a sound run in 200 is contradicted
constexpr std::uint64_t held_out_one_in = 4;   // one answer in this many

/// The chance of `count` or more events, where `mean` are expected.
double poisson_tail(std::uint64_t count, double mean) {
  double below = 0;
  for (std::uint64_t i = 0; i < count; ++i)
    below += std::exp(real(i) * std::log(mean + 1e-300) - mean - log_factorial(real(i)));
  return 1 - below;
}

/// Counts the items' verdicts, and draws the conclusion.
class Findings {
 public:
  explicit Findings(std::size_t items)
      : failing_nats_(std::log(2 * real(items + 1) / false_alarms)) {}

  /// `nats` speak against the item's label.
  [[nodiscard]] bool fails(double nats) const { return nats >= failing_nats_; }
  [[nodiscard]] static bool passes(double nats) { return nats <= -passing_nats; }
  [[nodiscard]] double still_needed(double nats) const { return failing_nats_ - nats; }

  void add(double nats, double error) {
    drawn_ += 1;
    claimed_ += error;
    failed_ += fails(nats) ? 1U : 0U;
    passed_ += passes(nats) ? 1U : 0U;
  }

  /// `placed` items carry a claim.
  void conclude(Outcome& outcome, double placed, std::uint64_t answers) const {
    if (passed_ + failed_ == 0) return;
    const double power = 1 - std::exp(-passing_nats);
    // An item that has not passed may be misplaced, so only passing bounds the count.
    const double suspects = drawn_ - real(passed_);
    const double bound = (suspects + 2 * std::sqrt(suspects) + 3) / power;
    outcome.audit = {passed_ + failed_,
                     answers,
                     failed_,
                     std::min(placed, bound / drawn_ * placed),
                     placed,
                     poisson_tail(failed_, claimed_) < significance};
    if (!outcome.audit.contradicts) return;
    const auto share =
        static_cast<float>(std::min(0.5, real(failed_) / real(passed_ + failed_) / power));
    for (float& error : outcome.errors()) error = std::max(error, share);
    outcome.warnings.push_back(
        fmt::format("the audit found {} of {} items to be misplaced or to match several clusters, "
                    "where the confidences allowed {:.2g}; they were lowered to at most {:.3f}. "
                    "Check a sample of the clusters, and the oracle on the items with confidence 0",
                    failed_, passed_ + failed_, claimed_, 1 - share));
  }

 private:
  double failing_nats_, drawn_ = 0, claimed_ = 0;
  std::uint64_t failed_ = 0, passed_ = 0;
};

struct Drawn {
  std::uint32_t rank = 0;  ///< in the order of drawing
  Item item = 0;
  Cluster label = alone;
  float error = 0;
};

std::vector<Drawn> draw_items(const Run& run, std::size_t count, std::size_t k) {
  Outcome& outcome = run.outcome;
  const Permutation order(run.n, mix(run.options.seed + u32(Purpose::audit)));
  std::vector<Drawn> drawn;
  for (std::uint32_t rank = 0; rank < std::min<std::uint64_t>(count, run.n); ++rank) {
    const Item item = order[rank];
    if (outcome.owns(item) && outcome.label(item) < k)
      drawn.push_back({rank, item, outcome.label(item), outcome.error(item)});
  }
  drawn = run.querier.team().gather(std::move(drawn));
  if (run.querier.team().size() > 1) std::ranges::sort(drawn, {}, &Drawn::rank);
  return drawn;
}

/// One item against one cluster.
struct Test {
  std::uint32_t who = 0;
  Cluster asked = 0;
  Model rates;           ///< of "yes", if the label is right (`same_yes`) and if it is wrong
  std::size_t next = 0;  ///< how many of the cluster's drawn members it has tried
  Tally said = {};
  double nats = 0;
  bool begun = false;
};

/// A drawn item as others ask it.
struct Member {
  Item item = 0;
  bool tested = false;  ///< so it asks too
};

/// The questions of some consecutive tests.
struct Part {
  Questions questions;
  std::vector<std::pair<Test*, std::size_t>> askers;  ///< each with the end of its questions
  std::size_t first = 0;                              ///< in the round
};

class Auditor {
 public:
  Auditor(const Run& run, const Found& found, std::size_t count)
      : run_(run),
        model_(found.model),
        is_fresh_(found.is_fresh),
        findings_(count),
        members_(found.auditable),
        drawn_(draw_items(run, std::max({count, least_items, least_per_cluster * found.auditable}),
                          found.auditable)) {
    for (std::size_t who = 0; who < drawn_.size(); ++who)
      members_[drawn_[who].label].push_back({drawn_[who].item, who < count});
    tests_.reserve(2 * count);
    Random random(run.options.seed, Purpose::audit);
    for (std::uint32_t who = 0; who < std::min(count, drawn_.size()); ++who) {
      const Cluster own = drawn_[who].label;
      const double at_home = model_.rate(own, own);
      tests_.push_back({who, own, {at_home, model_.rival_rate(own)}});
      const Cluster other = drawn_[random.below(drawn_.size())].label;
      if (other != own) tests_.push_back({who, other, {model_.rate(own, other), at_home}});
    }
  }

  void run(std::uint64_t allowed) {
    const std::uint64_t rounds = std::min(most_rounds, run_.policy().left().rounds);
    for (std::uint64_t round = 0; round < rounds; ++round) {
      auto parts =
          parallel_parts(tests_.size(), tests_per_task, [&](std::size_t begin, std::size_t end) {
            return pose_part(std::span(tests_).subspan(begin, end - begin), round,
                             round + 1 == rounds && round > 0);
          });
      Questions questions;
      for (Part& part : parts) {
        part.first = questions.size();
        questions.append(part.questions.a, part.questions.b);
      }
      questions.a.resize(std::min(questions.size(), allowed - asked_));
      questions.b.resize(questions.size());
      run_.querier.ask(questions);
      asked_ += questions.size();
      parallel_for(parts.size(), [&](std::size_t p) { absorb(parts[p], questions.answers); });
    }
    conclude();
  }

 private:
  static constexpr std::size_t tests_per_task = 1024;

  Part pose_part(std::span<Test> tests, std::uint64_t round, bool last) const {
    Part part;
    for (Test& test : tests) {
      if (Findings::passes(test.nats) || findings_.fails(test.nats)) continue;
      constexpr double least_nats = 0.01;  // of an answer, or a test would take thousands
      const double each =
          std::max(least_nats, divergence(test.rates.same_yes, test.rates.different_yes));
      // Enough to pass at first; in the last round, enough to fail.
      const double nats =
          last ? 2 * findings_.still_needed(test.nats) : passing_nats / 2 * real(1U << round);
      pose(test, count_of(nats / each), part.questions);
      part.askers.emplace_back(&test, part.questions.size());
    }
    return part;
  }

  void pose(Test& test, std::size_t count, Questions& questions) const {
    constexpr std::size_t most_tries = 2000;  // past this, fresh pairs are too rare to look for
    const std::vector<Member>& members = members_[test.asked];
    const Item item = drawn_[test.who].item;
    const std::uint64_t key = mix(item);
    std::size_t at = (u32(key >> 33) + u32(test.next)) % u32(members.size());
    for (; count > 0 && test.next < std::min(members.size(), most_tries); ++test.next) {
      const Member other = members[at];
      at = at + 1 == members.size() ? 0 : at + 1;
      // Of two tested items only one may ask the other, and a hash of the pair says which.
      const bool lower_asks = (key ^ mix(other.item)) % 2 == 0;
      if (other.item == item || (other.tested && lower_asks != (item < other.item)) ||
          !is_fresh_(item, other.item))
        continue;
      questions.add(item, other.item);
      --count;
    }
  }

  void absorb(const Part& part, std::span<const Answer> answers) const {
    std::size_t q = part.first;
    for (const auto& asker : part.askers) {
      Test& test = *asker.first;
      for (; q < std::min(answers.size(), part.first + asker.second); ++q) {
        test.said.add(answers[q]);
        test.begun = true;
      }
      test.nats = model_.log_likelihood(test.said, test.rates.different_yes) -
                  model_.log_likelihood(test.said, test.rates.same_yes);
    }
  }

  void conclude() {
    for (std::size_t t = 0; t < tests_.size();) {
      const Test& own = tests_[t++];
      const bool has_other = t < tests_.size() && tests_[t].who == own.who;
      const double other = has_other ? tests_[t++].nats : 0;
      const double nats = findings_.fails(other) ? other : own.nats;
      if (own.begun) findings_.add(nats, drawn_[own.who].error);
      if (findings_.fails(nats)) run_.outcome.place(drawn_[own.who].item, own.asked, 1);
    }
    const double placed =
        drawn_.empty() ? 0 : real(run_.n) * real(drawn_.size()) / (drawn_.back().rank + 1);
    findings_.conclude(run_.outcome, placed, asked_);
  }

  const Run& run_;
  const NoiseModel& model_;
  const std::function<bool(Item, Item)>& is_fresh_;
  Findings findings_;
  std::vector<std::vector<Member>> members_;
  std::vector<Drawn> drawn_;
  std::vector<Test> tests_;
  std::uint64_t asked_ = 0;
};

void audit_by_asking(const Run& run, const Found& found) {
  const Policy& policy = run.policy();
  run.querier.enter("audit");
  const double spent =
      real(policy.queries() + run.options.known.size() + run.context.inherited_count);
  const std::uint64_t allowed =
      std::min<std::uint64_t>(count_of(2 * audit_share * spent), policy.left().queries);
  constexpr double overshoot = 1.5;  // of an item's two tests, with the suspects that take longer
  const double per_item = 2 * (1 + overshoot * passing_nats / found.model.least_information());
  const auto count = static_cast<std::size_t>(std::min(most_audited, real(allowed) / 2 / per_item));
  if (count > 0) Auditor(run, found, count).run(allowed);
}

void audit_by_holding_out(const Run& run, std::span<const AnsweredPair> answers) {
  run.querier.enter("audit");
  std::vector<AnsweredPair> kept(answers.begin(), answers.end());
  std::vector<AnsweredPair> held;
  Random random(run.options.seed, Purpose::audit);
  for (AnsweredPair& pair : kept) {
    if (pair.answer == Answer::none || random.below(held_out_one_in) != 0) continue;
    held.push_back(pair);
    pair.answer = Answer::none;
  }
  refine::Labels start(run.outcome.cluster.begin(), run.outcome.cluster.end());
  for (Cluster& label : start) label = std::min(label, u32(run.n - 1));
  const refine::Refined second = refine::cluster({.size = run.n,
                                                  .answers = kept,
                                                  .listed = true,
                                                  .k = run.options.k,
                                                  .start = &start,
                                                  .quick = true,
                                                  .seed = run.options.seed});
  std::vector<Tally> at_home(run.n);
  for (const auto& [a, b, answer] : held) {
    if (second.labels[a] != second.labels[b]) continue;
    at_home[a].add(answer);
    at_home[b].add(answer);
  }
  Findings findings(run.n);
  const LogRatio nats(second.rates);
  for (Item item = 0; item < run.n; ++item) findings.add(-nats(at_home[item]), second.errors[item]);
  findings.conclude(run.outcome, real(run.n), held.size());
}

}  // namespace

void audit(const Run& run, const Found& found) {
  // With fewer answers an item, those held out could prove nothing; with more in all, solving
  // twice takes too long.
  constexpr std::size_t least_per_item = 16;
  const auto answered = [](const AnsweredPair& pair) { return pair.answer != Answer::none; };
  if (found.auditable > 0 && run.policy().can_ask()) return audit_by_asking(run, found);
  if (found.answers.size() <= refine::small_input &&
      u32(std::ranges::count_if(found.answers, answered)) >= least_per_item * run.n)
    audit_by_holding_out(run, found.answers);
}

}  // namespace hearsay
