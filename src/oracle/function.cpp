#include "oracle/function.hpp"

#include <algorithm>

namespace hearsay {
namespace {

constexpr std::size_t largest_part = 32'768;  // the arrays made from it still fit in the cache
constexpr double overdue_seconds = 2;         // twice what a part is sized for

/// Calls visit(stretch) for each longest stretch of the batch whose places pass the test.
template <class Test, class Visit>
void for_each_stretch(const Batch& batch, Test passes, Visit visit) {
  for (std::size_t begin = 0; begin < batch.size(); ++begin) {
    std::size_t end = begin;
    while (end < batch.size() && passes(end)) ++end;
    if (end > begin) visit(batch.part(begin, end - begin));
    begin = end;
  }
}

}  // namespace

FunctionOracle::FunctionOracle(Journal& journal, const FunctionOptions& options, Host host)
    : PaidOracle(journal, std::move(host)),
      answer_(options.answer),
      size_(options.batch_size, largest_part) {
  size_.set_least(options.least_batch);
}

// The journal replays stretches of a batch, so each one between two gaps is a record.
void FunctionOracle::keep(const Batch& part) {
  for_each_stretch(
      part, [&](std::size_t i) { return kept_[i] == 0 && part.answers[i] < outstanding; },
      [&](const Batch& fresh) {
        journal_.record(fresh, has_budget());
        std::fill_n(kept_.begin() + (fresh.a.data() - part.a.data()), fresh.size(), 1);
      });
}

bool FunctionOracle::call(const Batch& part) {
  if (has_budget()) journal_.announce(part.size());
  kept_.assign(part.size(), 0);
  const Stopwatch clock;
  std::exception_ptr failure;  // it must not pass through the function
  const bool goes_on = answer_(part, [&] {
    try {
      keep(part);
    } catch (const std::exception&) {
      failure = std::current_exception();
    }
    const bool overdue = clock.seconds() > overdue_seconds && size_.may_shrink();
    return failure || host_.should_stop() ? Rest::stop : overdue ? Rest::may_return : Rest::answer;
  });
  if (failure) std::rethrow_exception(failure);
  keep(part);
  const auto returned = static_cast<std::size_t>(std::ranges::count(part.answers, unasked));
  if (has_budget() && returned > 0) journal_.refund(returned);
  size_.observe(part.size() - returned, clock.seconds());

  Questions taken_back;
  for_each_stretch(
      part, [&](std::size_t i) { return kept_[i] != 0 && part.answers[i] >= outstanding; },
      [&](const Batch& doubted) { taken_back.append(doubted.a, doubted.b); });
  journal_.withdraw(taken_back);
  for_each_stretch(
      part, [&](std::size_t i) { return part.answers[i] < outstanding; },
      [&](const Batch& answered) { watch(answered); });
  return goes_on && std::ranges::count(part.answers, outstanding) == 0;
}

void FunctionOracle::fetch(const Batch& batch) {
  for (std::size_t at = 0; at < batch.size();) {
    const Batch part = batch.part(at, std::min(size_.batch(), batch.size() - at));
    if (host_.should_stop() || !call(part)) throw Interrupted{};
    for_each_stretch(
        part, [&](std::size_t i) { return part.answers[i] == unasked; },
        [&](const Batch& rest) { fetch(rest); });
    at += part.size();
  }
}

}  // namespace hearsay
