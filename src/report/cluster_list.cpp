#include "report/cluster_list.hpp"

#include <fmt/format.h>

#include <unordered_map>

#include "io/cells.hpp"
#include "support/numbers.hpp"

namespace hearsay {

std::vector<Item> typical_members(const Outcome& outcome, std::span<const AnsweredPair> answers,
                                  Team& team) {
  struct Member {
    Item item = alone;
    float ties = -1e30F;
  };
  std::vector<Member> best(outcome.sizes.size());
  const auto cluster_of = [&](Item item) { return outcome.cluster[item - outcome.first]; };
  std::size_t found = 0;
  for (Item item = outcome.first; outcome.owns(item) && found < best.size(); ++item) {
    if (cluster_of(item) >= best.size() || best[cluster_of(item)].item != alone) continue;
    best[cluster_of(item)] = {item, 0};
    ++found;
  }
  // A huge run keeps few answers, about few items.
  const bool dense = answers.size() >= outcome.cluster.size() / 16;
  std::vector<float> of_all(dense ? outcome.cluster.size() : 0);
  std::unordered_map<Item, float> of_few;
  const auto for_each_end = [&](auto visit) {
    for (const auto& [a, b, answer] : answers) {
      if (!outcome.owns(a) || !outcome.owns(b) || cluster_of(a) != cluster_of(b) ||
          answer == Answer::none)
        continue;
      for (const Item item : {a, b})
        visit(item, dense ? of_all[item - outcome.first] : of_few[item], answer);
    }
  };
  for_each_end(
      [](Item, float& sum, Answer answer) { sum += static_cast<float>(2 * score_of(answer) - 1); });
  for_each_end([&](Item item, const float& sum, Answer) {
    if (sum > best[cluster_of(item)].ties) best[cluster_of(item)] = {item, sum};
  });

  const std::vector<Member> all = team.gather(best);
  std::vector<Item> typical;
  for (std::size_t c = 0; c < best.size(); ++c) {
    Member member;
    for (std::size_t at = c; at < all.size(); at += best.size())
      member = all[at].ties > member.ties ? all[at] : member;
    typical.push_back(member.item);
  }
  return typical;
}

void write_cluster_list(const Path& path, const Ids& ids, const Outcome& outcome,
                        std::span<const Item> typical, bool protect) {
  std::string text = "cluster,size,typical\n";
  for (std::size_t c = 0; c < typical.size(); ++c) {
    if (typical[c] == alone) continue;
    fmt::format_to(std::back_inserter(text), "{},{},", c, outcome.sizes[c]);
    append_cell(text, ids.name(typical[c]), protect);
    text += '\n';
  }
  write_whole(path, text);
}

}  // namespace hearsay
