#include "oracle/paid.hpp"

#include <fmt/format.h>

#include "support/numbers.hpp"

namespace hearsay {
namespace {

constexpr std::size_t growth = 4;  // of a batch over the last, which may have been quick by luck

}  // namespace

void BatchSize::observe(std::size_t pairs, double seconds) {
  // A short batch that was quick says nothing against a longer one.
  const std::size_t now = batch_;
  if (fixed_ || (growth * pairs <= now && seconds < 1 / real(growth))) return;
  const std::size_t next = std::clamp<std::size_t>(
      count_of(real(pairs) / seconds), 1, std::min(largest_, std::max(now, growth * pairs)));
  if (next != now) batch_ = next;
}

void BatchSize::back_off(std::size_t pairs) {
  batch_ = fixed_ ? std::max<std::size_t>(1, pairs / growth / growth) : 1;
}

void PaidOracle::set_purse(Purse purse) {
  left_ = purse.pairs;
  capped_ = purse.pairs != unlimited;
  may_ask_twice_ = purse.may_ask_twice;
}

bool PaidOracle::pay(std::size_t pairs) {
  for (std::uint64_t left = left_; capped_;) {
    if (pairs > left) return false;
    if (left_.compare_exchange_weak(left, left - pairs)) break;
  }
  return true;
}

bool PaidOracle::pay_again(std::size_t pairs) {
  if (!may_ask_twice_ && pairs > 0) throw Interrupted{};
  return pay(pairs);
}

void PaidOracle::ask(std::span<const Item> a, std::span<const Item> b, std::span<Answer> answers) {
  journal_.answer({a, b, answers}, [&](const Batch& missing) {
    if (!pay(missing.size())) throw Interrupted{Status::budget};
    fetch(missing);
  });
}

void PaidOracle::watch(const Batch& batch) {
  host_.heard(batch.size());
  if (watches_ && outages_.observe(batch)) report_outage();
}

void PaidOracle::finish() {
  if (watches_ && outages_.ended_down(journal_.all().answers() > journal_.all().withdrawn()))
    report_outage();
}

void PaidOracle::report_outage() {
  const Questions streak = outages_.take_streak();
  journal_.withdraw(streak);
  throw OracleError(fmt::format(
      "the oracle gave no answer ('?') to {} pairs in a row, so it seems to be down. They will be "
      "asked again: once it works, run the same command. If it really has no answer for them, add "
      "--trust-unanswered",
      streak.size()));
}

}  // namespace hearsay
