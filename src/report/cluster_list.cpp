// cluster-sizes.csv: each cluster's size and most typical member.
#include "report/outputs.hpp"

#include <fmt/format.h>

#include <atomic>

#include "io/cells.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay {
namespace {

/// Calls visit(item, ties) for the items whose own cluster says more "yes" to them than "no".
template <class Visit>
void for_each_tied(const Outcome& outcome, std::span<const AnsweredPair> answers, Visit visit) {
  constexpr double unit = 1024;  // whole numbers add up alike in any order
  std::array<std::int64_t, grades> weights{};
  for (std::size_t grade = 0; grade < grades; ++grade)
    weights[grade] = std::llround(unit * (2 * score_of(static_cast<Answer>(grade)) - 1));
  const auto is_inside = [&](const AnsweredPair& pair) {
    return outcome.owns(pair.a) && outcome.owns(pair.b) && pair.answer != Answer::none &&
           outcome.label(pair.a) == outcome.label(pair.b);
  };
  // A huge run keeps few answers, about few items, which are then listed.
  std::vector<Item> few;
  const bool listed = answers.size() < outcome.cluster.size();
  if (listed) {
    for (const AnsweredPair& pair : parallel_filter(answers, is_inside))
      few.insert(few.end(), {pair.a, pair.b});
    sort_unique(few);
  }
  std::vector<std::atomic<std::int64_t>> ties(listed ? few.size() : outcome.cluster.size());
  parallel_each(answers.size(), [&](std::size_t i) {
    if (!is_inside(answers[i])) return;
    for (const Item item : {answers[i].a, answers[i].b}) {
      const Item at =
          listed ? u32(std::ranges::lower_bound(few, item) - few.begin()) : item - outcome.first;
      ties[at].fetch_add(weights[u32(answers[i].answer)], std::memory_order_relaxed);
    }
  });
  for (Item at = 0; at < ties.size(); ++at) {
    if (ties[at] > 0) visit(listed ? few[at] : outcome.first + at, real(ties[at].load()));
  }
}

}  // namespace

std::vector<Item> typical_members(const Shown& shown) {
  const Outcome& outcome = shown.outcome;
  // The bits of the ties, which rise with them, above the item's. Of equal ones the first wins.
  std::vector<std::uint64_t> best(outcome.sizes.size());
  const auto offer = [&](Item item, double ties) {
    const std::uint64_t bits = std::bit_cast<std::uint32_t>(static_cast<float>(ties));
    if (const Cluster c = outcome.label(item); c < best.size())
      best[c] = std::max(best[c], bits << 32 | ~item);
  };
  std::size_t found = 0;
  for (Item item = outcome.first; outcome.owns(item) && found < best.size(); ++item) {
    if (outcome.label(item) >= best.size() || best[outcome.label(item)] != 0) continue;
    offer(item, 0);
    ++found;
  }
  if (outcome.likeness.empty()) for_each_tied(outcome, shown.answers, offer);
  for (Item item = outcome.first; !outcome.likeness.empty() && outcome.owns(item); ++item)
    offer(item, outcome.likeness[item].ties);
  shown.team.take_most(best);
  std::vector<Item> typical(best.size());
  std::ranges::transform(best, typical.begin(), [](std::uint64_t key) { return ~u32(key); });
  return typical;
}

void write_cluster_list(const Path& path, const Shown& shown, std::span<const Item> typical) {
  write_whole(
      path,
      parallel_join(typical.size() + 1, light_chunk / 4, [&](std::size_t begin, std::size_t end) {
        std::string text = begin == 0 ? "cluster,size,typical\n" : "";
        for (std::size_t c = begin; c < std::min(end, typical.size()); ++c) {
          if (typical[c] == alone) continue;
          fmt::format_to(std::back_inserter(text), "{},{},", shown.number(u32(c)),
                         shown.outcome.sizes[c]);
          append_cell(text, shown.items.ids.name(typical[c]), shown.protect);
          text += '\n';
        }
        return text;
      }));
}

}  // namespace hearsay
