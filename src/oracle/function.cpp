#include "oracle/function.hpp"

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
    const Batch answered = part.part(0, answer_(part));
    size_.observe(part.size(), clock.seconds());
    journal_.record(answered, has_budget());
    watch(answered);
    if (answered.size() < part.size()) throw Interrupted{};
    at += part.size();
  }
}

}  // namespace hearsay
