#include "core/querier.hpp"

#include <algorithm>
#include <cfloat>
#include <numeric>
#include <utility>

#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay {
namespace {

constexpr std::size_t opening_size = 100'000;  // enough for the report's pictures
// A batch is cut into enough calls for many threads, each worth its overhead but within the cache.
constexpr std::size_t most_calls = 256, least_call = 256, most_call = 16384;

/// Adds a share of its lifetime to some seconds.
class Waiting {
 public:
  Waiting(std::atomic<double>& seconds, double share) : seconds_(seconds), share_(share) {}
  Waiting(const Waiting&) = delete;
  Waiting& operator=(const Waiting&) = delete;
  ~Waiting() { seconds_ += share_ * clock_.seconds(); }

 private:
  std::atomic<double>& seconds_;
  double share_;
  Stopwatch clock_;
};

}  // namespace

void in_step(Team& team, const std::function<void()>& step) {
  bool interrupted = false;
  try {
    step();
  } catch (const Interrupted&) {
    interrupted = true;
  }
  if (team.any(interrupted)) throw Interrupted{};
}

void Querier::heed_stop() const {
  in_step(team_, [&] {
    if (stop_requested()) throw Interrupted{};
  });
}

void Querier::call_oracle(const Batch& batch) {
  const auto fetch = [&](const Batch& part) { oracle_.ask(part.a, part.b, part.answers); };
  memory_ ? void(remembered_ += memory_->answer(batch, fetch)) : fetch(batch);
}

void Querier::ask_share(Questions& questions, std::size_t begin, std::size_t end) {
  if (stop_requested()) throw Interrupted{};
  const auto ask_range = [&](std::size_t from, std::size_t to) {
    call_oracle(Batch{questions.a, questions.b, questions.answers}.part(begin + from, to - from));
  };
  if (begin == end) return;
  if (!thread_safe()) return ask_range(0, end - begin);
  const std::size_t call = std::clamp((end - begin) / most_calls, least_call, most_call);
  parallel_chunks(end - begin, call, ask_range);
}

void Querier::ask_team(Questions& questions) {
  const std::size_t begin = team_.share_begin(questions.size(), team_.rank());
  const std::size_t end = team_.share_begin(questions.size(), team_.rank() + 1);
  std::vector<Answer> mine;
  try {
    ask_share(questions, begin, end);
    mine.assign(questions.answers.data() + begin, questions.answers.data() + end);
  } catch (const Interrupted&) {
    mine.clear();  // the short count stops every rank at this same batch
  }
  const std::vector<Answer> all = team_.gather(std::move(mine));
  if (all.size() != questions.size()) throw Interrupted{};
  std::copy(all.begin(), all.end(), questions.answers.begin());
}

void Querier::centre(std::span<Answer> answers) const {
  std::uint8_t used = 0;
  for (const Answer answer : answers) used |= static_cast<std::uint8_t>(answer);
  if (used >= grades)
    throw OracleError(
        "the oracle left an answer unset; set each to no, yes, none or graded(score)");
  if (centring_.shift() != 0) std::ranges::transform(answers, answers.begin(), centring_);
}

void Querier::ask(Questions& questions, bool new_round) {
  const std::size_t count = questions.size();
  questions.answers.resize(count);
  if (count == 0) return;
  if (!policy_.permits(count, new_round)) throw Interrupted{Status::budget};
  {
    const Waiting waiting(oracle_seconds_, 1);
    team_.size() == 1 ? ask_share(questions, 0, count) : ask_team(questions);
  }
  centring_.observe(questions.answers);
  centre(questions.answers);
  policy_.spend(count - (memory_ ? team_.sum(remembered_.exchange(0)) : 0), new_round ? 1 : 0);
  for (std::size_t i = 0; i < count && opening_.size() < opening_size; ++i) {
    opening_.push_back({questions.a[i], questions.b[i], questions.answers[i]});
  }
  placed(0);
}

void Querier::ask_first(Questions& questions, std::size_t count) {
  Questions rest = questions.split_off(count);
  if (centring_.is_decided()) return ask(questions);
  centring_ = Centring(0);
  ask(questions);
  if (std::ranges::any_of(questions.answers, is_graded) && policy_.can_spare(rest.size())) {
    ask(rest);
    questions.append(rest.a, rest.b);
    questions.answers.insert(questions.answers.end(), rest.answers.begin(), rest.answers.end());
  }
  Centring found;
  found.observe(questions.answers);
  recentre(found, questions.answers);
}

void Querier::recentre(Centring centring, std::span<Answer> answers) {
  centring_ = centring;
  centre(answers);
  for (AnsweredPair& pair : opening_) pair.answer = centring_(pair.answer);
}

void Querier::ask_own(std::span<const Item> a, std::span<const Item> b, std::span<Answer> answers) {
  if (stop_requested()) throw Interrupted{};
  {
    const Waiting waiting(oracle_seconds_, thread_safe() ? 1 / real(arena_concurrency()) : 1);
    call_oracle({a, b, answers});
  }
  centre(answers);
  own_queries_ += a.size();
}

void Querier::close_own(std::uint64_t rounds) {
  const std::uint64_t queries = team_.sum(own_queries_.exchange(0) - remembered_.exchange(0));
  policy_.spend(queries, std::ranges::max(team_.gather_counts(rounds)));
}

void Querier::close_phase() {
  const double seconds = clock_.lap();
  if (phases_.empty()) return;
  phases_[phase_].seconds += seconds;
  phases_[phase_].queries += policy_.queries() - std::exchange(phase_start_, policy_.queries());
}

void Querier::enter(std::string_view phase) {
  close_phase();
  phase_ = 0;
  while (phase_ < phases_.size() && phases_[phase_].name != phase) ++phase_;
  if (phase_ == phases_.size()) phases_.push_back({std::string(phase)});
}

void Querier::forecast(Asking& asking, double now, double queries) {
  constexpr double least_left = 0.03;  // of the questions so far, once they pass what was expected
  constexpr double closing_share = 0.15;  // of the solver's own time, for the audit and the files
  const std::optional<double> by_oracle = asking.oracle.at(oracle_seconds_, queries);
  const double left = std::min(std::max(asking.expected - queries, least_left * queries),
                               real(policy_.left().queries));
  constexpr double starting_seconds = 5;  // in which a program may only have been loading
  const bool is_starting = policy_.rounds() < 2 && oracle_seconds_ < starting_seconds;
  if ((!by_oracle || is_starting) && left > 0) return;
  const double own = now - oracle_seconds_;
  const double done = queries - asking.queries;
  // The first rounds are small, and say little of the solver's pace. So a share of the questions is
  // imagined to have taken as large a share of the preparation's time. It fades as that time does.
  constexpr double most_imagined = 0.5;
  const double imagined = most_imagined * asking.own_seconds / std::max(own, DBL_MIN);
  const double by_solver =
      (own - (1 - imagined) * asking.own_seconds) / std::max(1.0, done + imagined * (done + left));
  forecast_.set(
      now, (by_oracle.value_or(0) + by_solver) * left + asking.later.value_or(closing_share * own),
      by_oracle.value_or(0) * queries - oracle_seconds_);
}

void Querier::show_progress() {
  if (phases_.empty()) return;
  const double now = seconds();
  const std::uint64_t queries = policy_.queries() + own_queries_;
  if (asking_) forecast(*asking_, now, real(queries));
  options_.on_progress(
      {phase(), placed_, items_, queries, forecast_.fraction(now), forecast_.seconds_left(now)});
}

void Querier::placed(std::uint64_t more) {
  if (!options_.on_progress) return;
  const std::lock_guard lock(progress_mutex_);
  placed_ = std::min(items_, placed_ + more);
  show_progress();
}

void Querier::expect(double questions, std::optional<double> later) {
  if (!options_.on_progress) return;
  const std::lock_guard lock(progress_mutex_);
  const double queries = real(policy_.queries() + own_queries_);
  if (!asking_) asking_ = {seconds() - oracle_seconds_, queries, {oracle_seconds_, queries}};
  asking_->expected = queries + questions;
  asking_->later = later;
}

void Querier::expect_in_all(double questions, double later) {
  const double asked = real(policy_.queries());
  const double left = std::min(questions, real(policy_.left().queries));
  expect(left, later);
  placed_ = count_of(real(items_) * asked / std::max(1.0, asked + left));
  placed(0);
}

void Querier::prepared(double share, double rest) {
  if (!options_.on_progress) return;
  const std::lock_guard lock(progress_mutex_);
  placed_ = std::min<std::uint64_t>(items_, count_of(share * real(items_)));
  if (const std::optional<double> pace = preparing_.at(seconds(), share))
    forecast_.set(seconds(), (*pace + seconds() / share) / 2 * (1 - share + rest));
  show_progress();
}

void Querier::report(Result& result) {
  close_phase();
  result.queries = policy_.queries();
  result.rounds = policy_.rounds();
  result.phases = phases_;
}

}  // namespace hearsay
