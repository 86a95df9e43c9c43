#include "oracle/function.hpp"

#include <algorithm>

namespace hearsay {
namespace {

constexpr std::size_t largest_part = 32'768;  // the arrays made from it still fit in the cache

}  // namespace

FunctionOracle::FunctionOracle(Journal& journal, const FunctionOptions& options, Host host)
    : PaidOracle(journal, std::move(host)),
      answer_(options.answer),
      size_(options.batch_size, largest_part) {
  size_.set_least(options.least_batch);
}

void FunctionOracle::fetch(const Batch& batch) {
  for (std::size_t at = 0; at < batch.size();) {
    if (host_.should_stop()) throw Interrupted{};
    const Batch part = batch.part(at, std::min(size_.batch(), batch.size() - at));
    if (has_budget()) journal_.announce(part.size());
    const Stopwatch clock;
    const bool whole = answer_(part);
    size_.observe(part.size(), clock.seconds());
    // The journal replays stretches of a batch, so each one between two gaps is a record.
    for (std::size_t begin = 0; begin < part.size();) {
      const std::span<Answer> rest = part.answers.subspan(begin);
      const auto count =
          whole ? rest.size()
                : static_cast<std::size_t>(std::ranges::find(rest, outstanding) - rest.begin());
      journal_.record(part.part(begin, count), has_budget());
      watch(part.part(begin, count));
      begin += count + 1;
    }
    if (!whole) throw Interrupted{};
    at += part.size();
  }
}

}  // namespace hearsay
