#include "blind/tracked/infer.hpp"

#include "blind/model/posterior.hpp"
#include "support/parallel.hpp"

namespace hearsay::blind {
namespace {

constexpr std::size_t inferred_per_task = 64;
constexpr Slot inferred_slice = 1 << 12;  // small, so that one pass can follow a chain of answers
constexpr int max_inferring_turns = 4;    // items that still change then are going in circles

}  // namespace

std::size_t infer_once(Tracked& tracked, bool everyone, std::span<const Slot> order) {
  Querier& querier = tracked.run.querier;
  querier.enter("survey");
  Clustering& clustering = tracked.clustering();
  PerThread<Posterior> scratch;
  std::vector<Placement> placements;
  std::size_t changed = 0;
  const auto slot_at = [&](std::size_t place) { return order.empty() ? u32(place) : order[place]; };
  const std::size_t count = order.empty() ? tracked.size() : order.size();
  // Each slice builds on the last.
  for (Slot first = 0; first < count; first += inferred_slice) {
    // Ranks must stop together, which they do at their next question.
    if (first > 0 && querier.team().size() == 1 && querier.stop_requested()) throw Interrupted{};
    const Prior prior(clustering.weights());
    const auto is_due = [&](Slot slot) {
      return !clustering.is_fixed(slot) && (everyone || clustering.represents(slot) == alone);
    };
    placements.resize(std::min<std::size_t>(inferred_slice, count - first));
    parallel_chunks(placements.size(), inferred_per_task, [&](std::size_t begin, std::size_t end) {
      Posterior& posterior = scratch.local();
      for (std::size_t i = begin; i < end; ++i) {
        if (is_due(slot_at(first + i))) tracked.answers().prefetch(slot_at(first + i));
      }
      for (std::size_t i = begin; i < end; ++i) {
        if (!is_due(slot_at(first + i))) continue;
        posterior.weigh(tracked.answers(), clustering, tracked.model(), prior, slot_at(first + i));
        placements[i] = posterior.placement();
      }
    });
    for (std::size_t i = 0; i < placements.size(); ++i) {
      const Slot slot = slot_at(first + i);
      const Cluster before = clustering.represents(slot);
      if (is_due(slot)) clustering.place(slot, placements[i]);
      changed += clustering.represents(slot) != before ? 1U : 0U;
    }
  }
  return changed;
}

void infer(Tracked& tracked) {
  for (int turn = 0; tracked.k() > 0 && turn < max_inferring_turns; ++turn) {
    while (infer_once(tracked, false) > 0) {
    }
    if (infer_once(tracked, true) == 0) break;
  }
}

}  // namespace hearsay::blind
