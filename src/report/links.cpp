// links.csv: the result of --link, by each file's own ids.
#include "report/outputs.hpp"

#include <fmt/format.h>

#include "io/cells.hpp"
#include "support/numbers.hpp"

namespace hearsay {

void write_links(const Path& path, const Shown& shown) {
  constexpr std::size_t most_pairs = 10'000;  // of one cluster; more would swamp the file
  constexpr std::size_t source_bytes = 2;     // "a:"
  std::vector<Member> members;
  for (Item item = shown.outcome.first; shown.outcome.owns(item); ++item)
    members.push_back(shown.member(item));
  members = shown.team.gather(std::move(members));
  if (shown.team.rank() > 0) return;
  std::vector<std::array<std::vector<Item>, 2>> sides(shown.outcome.clusters);
  const auto side_of = [&](Item item) { return item < shown.items.first_file ? 0U : 1U; };
  for (const Member& member : members)
    sides[member.cluster][side_of(member.item)].push_back(member.item);

  std::string text(links_header);
  const auto add_row = [&](std::array<Item, 2> pair, Cluster cluster) {
    float confidence = 1;
    for (const Item item : pair) {
      if (item != alone) {
        append_cell(text, shown.items.ids.text(item).substr(source_bytes), shown.protect);
        confidence = std::min(confidence, members[item].confidence);
      }
      text += ',';
    }
    text += fmt::format("{},{:.6g}\n", shown.number(cluster), confidence);
  };
  for (const auto& [item, cluster, confidence] : members) {
    const auto& [firsts, seconds] = sides[cluster];
    const std::size_t pairs = firsts.size() * seconds.size();
    if (pairs == 0 || pairs > most_pairs) {
      add_row(side_of(item) == 0 ? std::array{item, alone} : std::array{alone, item}, cluster);
    } else if (side_of(item) == 0) {
      for (const Item other : seconds) add_row({item, other}, cluster);
    }
  }
  write_whole(path, text);
}

}  // namespace hearsay
