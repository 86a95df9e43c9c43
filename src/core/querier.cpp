#include "core/querier.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay {
namespace {

constexpr std::size_t opening_size = 100'000;  // enough for the report's pictures
// A batch is cut into enough calls for many threads, each worth its overhead but within the cache.
constexpr std::size_t most_calls = 256, least_call = 256, most_call = 16384;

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
  if (team_.size() == 1) {
    ask_share(questions, 0, count);
  } else {
    ask_team(questions);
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
  call_oracle({a, b, answers});
  centre(answers);
  own_queries_ += a.size();
}

void Querier::close_own(std::uint64_t rounds) {
  const std::uint64_t queries = team_.sum(own_queries_.exchange(0) - remembered_.exchange(0));
  policy_.spend(queries, std::ranges::max(team_.gather_one(rounds)));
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

void Querier::placed(std::uint64_t more) {
  if (!options_.on_progress || phases_.empty()) return;
  const std::lock_guard lock(progress_mutex_);
  placed_ = std::min(items_, placed_ + more);
  options_.on_progress({phases_[phase_].name, placed_, items_, policy_.queries() + own_queries_});
}

void Querier::progress(std::uint64_t count) {
  if (!options_.on_progress) return;
  {
    const std::lock_guard lock(progress_mutex_);
    placed_ = count;
  }
  placed(0);
}

void Querier::report(Result& result) {
  close_phase();
  result.queries = policy_.queries();
  result.rounds = policy_.rounds();
  result.phases = phases_;
}

}  // namespace hearsay
