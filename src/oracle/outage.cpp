#include "oracle/outage.hpp"

#include "support/numbers.hpp"

namespace hearsay {
namespace {

constexpr double outage_nats = 30;  // chance gives such a streak once in 10^13 answers
// Even after a million answers, a few unreadable items in a row are no outage.
constexpr double most_nats_per_silence = 1;
// Until it has shown otherwise, an oracle may be one that answers only a tenth of the pairs.
constexpr double imagined_silent = 9, imagined_asked = 10;
// At the end a streak need not prove itself item by item, if it is a tenth of the run.
constexpr std::size_t least_final_items = 8;

}  // namespace

double OutageWatch::nats_per_silence() const {
  return std::min(most_nats_per_silence,
                  std::log((asked_ + imagined_asked) / (silent_ + imagined_silent)));
}

bool OutageWatch::observe(const Batch& batch) {
  std::size_t begin = batch.size();
  while (begin > 0 && batch.answers[begin - 1] == Answer::none) --begin;
  std::uint32_t silent = 0;
  for (const Answer answer : batch.answers.first(begin)) silent += answer == Answer::none ? 1 : 0;
  const std::lock_guard lock(mutex_);
  if (begin > 0) {
    asked_ += real(streak_.size() + begin);
    silent_ += real(streak_.size() + silent);
    streak_.clear();
    matched_.clear();
  }
  for (std::size_t i = begin; i < batch.size(); ++i) {
    streak_.add(batch.a[i], batch.b[i]);
    if (!matched_.contains(batch.a[i]) && !matched_.contains(batch.b[i]))
      matched_.insert({batch.a[i], batch.b[i]});
  }
  return !matched_.empty() && real(matched_.size()) / 2 * nats_per_silence() > outage_nats;
}

bool OutageWatch::ended_down(bool had_answers) const {
  if (!had_answers && asked_ == 0) return streak_.size() > 0;
  return matched_.size() >= least_final_items &&
         real(streak_.size()) * nats_per_silence() > outage_nats &&
         real(streak_.size()) > asked_ / 10;
}

Questions OutageWatch::take_streak() {
  const std::lock_guard lock(mutex_);
  matched_.clear();
  return std::exchange(streak_, {});
}

}  // namespace hearsay
