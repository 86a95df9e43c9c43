#include "solver/leftovers.hpp"

#include "refine/refine.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

constexpr std::size_t refine_limit = 6'000'000;  // answers among the leftovers

}  // namespace

std::vector<std::size_t> refine_leftovers(const Run& run, const Survey& survey,
                                          const Group& leftovers) {
  run.querier.enter("refine");
  const std::vector<std::uint32_t> position = positions_in(leftovers, survey.items.size());
  std::vector<AnsweredPair> answers;
  for (std::uint32_t v = 0; v < leftovers.size() && answers.size() <= refine_limit; ++v) {
    for (const Link link : survey.items[leftovers[v]].links) {
      if (position[link.other()] < v) answers.push_back({v, position[link.other()], link.answer()});
    }
  }
  if (answers.empty() || answers.size() > refine_limit) return {};
  RefineTask task{.size = leftovers.size(), .answers = answers, .seed = run.options.seed};
  if (survey.k() > 0) {
    task.rates = survey.model.base();
  } else {
    task.k = run.options.k;
  }
  const Refined refined = refine(task);
  if (survey.k() == 0) {
    run.outcome.model = refined.rates;
    run.outcome.guessed = refined.guessed;
  }
  const std::vector<Group> groups = groups_of(refined.labels, leftovers.size());
  std::vector<std::size_t> sizes;
  for (const Group& group : groups) {
    if (group.size() < 2) continue;
    for (const std::uint32_t v : group) {
      const Surveyed& item = survey.items[leftovers[v]];
      const double outside = survey.k() > 0 ? 1 - item.doubt : 1;
      run.outcome.place(item.item, u32(survey.k() + sizes.size()),
                        1 - refined.confidence[v] * outside);
    }
    sizes.push_back(group.size());
  }
  return sizes;
}

}  // namespace hearsay
