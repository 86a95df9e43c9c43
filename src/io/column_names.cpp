// What the names in a header say about their columns.
#include "io/columns.hpp"

#include <algorithm>
#include <array>
#include <vector>

#include "io/cells.hpp"

namespace hearsay {

std::string plain_name(std::string_view cell) {
  std::string name = lower(cell);
  // Crowd platforms add these.
  for (const std::string_view prefix : {"input.", "answer.", "data."}) {
    if (name.starts_with(prefix)) name.erase(0, prefix.size());
  }
  std::erase_if(
      name, [](char c) { return std::string_view(" _-#?.").find(c) != std::string_view::npos; });
  return name;
}

std::span<const std::string_view> usual_names(Role role) {
  static const std::array<std::vector<std::string_view>, 5> names{
      {{"item", "id", "itemid", "recordid", "uniqueid", "nodeid", "items", "ids", "node", "record",
        "key", "name"},
       {"cluster", "clusterid", "label", "class", "group", "truth", "entity", "community"},
       {"a", "itema", "item1", "ida", "id1", "left", "leftid", "source", "src", "from",
        "fromnodeid", "u", "first", "node1"},
       {"b", "itemb", "item2", "idb", "id2", "right", "rightid", "target", "dst", "to", "tonodeid",
        "v", "second", "node2"},
       {"answer", "same", "match", "sign", "vote", "label", "rating", "score", "weight", "value",
        "distance"}}};
  return names[static_cast<std::size_t>(role)];
}

bool announces(Role role, std::string_view cell) {
  return std::ranges::count(usual_names(role), plain_name(cell)) > 0 ||
         (role == Role::answer && names_distances(cell));
}

bool names_voters(std::string_view name) {
  name = name.substr(name.find(':') + 1);  // as in Toloka's "ASSIGNMENT:worker_id"
  for (const std::string_view tail : {"id", "name"})
    name.remove_suffix(name.ends_with(tail) ? tail.size() : 0);
  static constexpr std::array<std::string_view, 10> voters{
      "worker",   "annotator", "rater",       "voter",    "labeler",
      "labeller", "coder",     "contributor", "reviewer", "judge"};
  return std::ranges::count(voters, name) > 0;
}

bool names_distances(std::string_view cell) {
  const std::string name = plain_name(cell);
  static constexpr std::array<std::string_view, 7> metrics{
      "l1", "l2", "euclidean", "sqeuclidean", "manhattan", "hamming", "rank"};
  return name.find("distance") != std::string::npos || name.ends_with("dist") ||
         name.starts_with("dissim") || std::ranges::count(metrics, name) > 0;
}

bool are_twins(std::string_view left, std::string_view right) {
  static constexpr std::array<std::pair<std::string_view, std::string_view>, 9> sides{
      {{"l", "r"},
       {"left", "right"},
       {"1", "2"},
       {"0", "1"},
       {"a", "b"},
       {"x", "y"},
       {"from", "to"},
       {"source", "target"},
       {"first", "second"}}};
  const std::string name = plain_name(left);
  const std::string other = plain_name(right);
  return std::ranges::any_of(sides, [&](const auto& side) {
    for (std::size_t at = 0; (at = name.find(side.first, at)) != std::string::npos; ++at) {
      if (std::string(name).replace(at, side.first.size(), side.second) == other) return true;
    }
    return false;
  });
}

bool names_two_sides(std::string_view left, std::string_view right) {
  const std::string name = plain_name(left);
  return are_twins(left, right) && (name.starts_with('l') || name.ends_with('l') ||
                                    name.ends_with("left") || name.find("id") != std::string::npos);
}

}  // namespace hearsay
