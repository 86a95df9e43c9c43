#include "report/shown.hpp"

#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay {

std::map<Item, Member> Shown::places_of_items(std::vector<Item> wanted) const {
  sort_unique(wanted);
  std::vector<Member> own;
  for (const Item item : wanted) {
    if (outcome.owns(item)) own.push_back(member(item));
  }
  std::map<Item, Member> places;
  for (const Member& each : team.gather(std::move(own))) places.emplace(each.item, each);
  return places;
}

std::vector<Member> Shown::least_sure(std::size_t count) const {
  constexpr std::size_t items_per_task = 1 << 18;
  const auto keep_least = [&](std::vector<Member>& members) {
    std::ranges::stable_sort(members, {}, &Member::confidence);
    members.resize(std::min(members.size(), count));
  };
  auto least = parallel_join(outcome.cluster.size(), items_per_task,
                             [&](std::size_t begin, std::size_t end) {
                               std::vector<Member> part;
                               float bar = 0.9999995F;  // what is written as 1 is not in doubt
                               for (std::size_t i = begin; i < end; ++i) {
                                 if (outcome.confidence[i] >= bar) continue;
                                 part.push_back(member(outcome.first + u32(i)));
                                 if (part.size() < 4 * count) continue;
                                 keep_least(part);
                                 bar = part.back().confidence;
                               }
                               return part;
                             });
  keep_least(least);
  least = team.gather(std::move(least));
  keep_least(least);
  return least;
}

}  // namespace hearsay
