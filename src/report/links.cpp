// links.csv: the result of --link, by each file's own ids.
#include "report/outputs.hpp"

#include <fmt/format.h>

#include "io/cells.hpp"
#include "support/numbers.hpp"

namespace hearsay {

void write_links(const Path& path, const Shown& shown) {
  constexpr double most_rows = 10'000;  // of one cluster; more would swamp the file
  std::vector<Member> members;
  for (Item item = shown.outcome.first; shown.outcome.owns(item); ++item)
    members.push_back(shown.member(item));
  members = shown.team.gather(std::move(members));
  if (shown.team.rank() > 0) return;
  const Files& files = shown.items.files;
  std::vector<std::vector<Item>> clusters(shown.outcome.clusters);
  for (const Member& member : members) clusters[member.cluster].push_back(member.item);

  std::string text;
  for (std::size_t f = 0; f < files.count(); ++f) (text += Files::prefix(f)[0]) += ',';
  text += "cluster,confidence\n";
  std::vector<std::span<const Item>> sides(files.count());
  // The later a file, the faster its choice changes.
  const auto add_rows = [&](Cluster cluster, std::size_t rows) {
    for (std::size_t row = 0; row < rows; ++row) {
      float confidence = 1;
      for (std::size_t left = rows; const std::span<const Item> side : sides) {
        if (!side.empty()) {
          const Item item = side[row / (left /= side.size()) % side.size()];
          append_cell(text, shown.items.ids.text(item).substr(Files::prefix_bytes), shown.protect);
          confidence = std::min(confidence, members[item].confidence);
        }
        text += ',';
      }
      text += fmt::format("{},{:.6g}\n", shown.number(cluster), confidence);
    }
  };
  for (const auto& [item, cluster, confidence] : members) {
    const std::vector<Item>& all = clusters[cluster];
    double rows = 1;
    for (std::size_t f = 0; f < sides.size(); ++f) {
      const auto file_of = [&](Item each) { return files.of(each); };
      sides[f] = {std::ranges::lower_bound(all, f, {}, file_of),
                  std::ranges::upper_bound(all, f, {}, file_of)};
      rows *= real(std::max<std::size_t>(1, sides[f].size()));
    }
    const std::size_t own = files.of(item);
    if (rows > most_rows) {
      std::ranges::fill(sides, std::span<const Item>());
      rows = 1;
    } else if (own == files.of(all[0])) {
      rows /= real(sides[own].size());
    } else {
      continue;
    }
    sides[own] = {&item, 1};
    add_rows(cluster, count_of(rows));
  }
  write_whole(path, text);
}

}  // namespace hearsay
