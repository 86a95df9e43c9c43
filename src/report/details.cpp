// details.json: the small sample of a result that its report draws, whatever the size of the run.
#include "report/outputs.hpp"

#include <bit>
#include <set>

#include "io/cells.hpp"
#include "stats/grade.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay {
namespace {

// What a reader takes in.
constexpr std::size_t largest_clusters = 10, doubtful_clusters = 10, doubtful_items = 20;
constexpr std::size_t shown_decisions = 8, members_each = 2, most_columns = 12;
constexpr std::size_t longest_id = 60, longest_cell = 160;
/// The doubt of so many of the least sure items decides which clusters are doubtful.
constexpr std::size_t weighed_items = 2000;
constexpr std::size_t most_points = 60;  // of the run's course

std::string shortened(std::string_view text, std::size_t bytes) {
  return std::string(beginning_of(text, bytes)) + (text.size() > bytes ? "..." : "");
}

class Describer {
 public:
  Describer(const Shown& shown, std::span<const Item> typical) : shown_(shown), typical_(typical) {}

  /// Notes the item's cells too.
  std::string id_of(Item item) {
    std::string id = shortened(shown_.items.ids.name(item), longest_id);
    const RecordTable& records = shown_.items.shown;
    for (std::size_t c = 0; c < std::min(records.width(), most_columns); ++c)
      cells[id][c] = shortened(records.cell(item, c), longest_cell);
    return id;
  }

  Json largest() {
    const Outcome& outcome = shown_.outcome;
    const std::size_t count = std::min<std::uint64_t>(outcome.clusters, largest_clusters);
    std::vector<Member> first;
    std::vector<std::size_t> seen(count);
    for (Item item = outcome.first; outcome.owns(item) && first.size() < count * members_each;
         ++item) {
      const Member member = shown_.member(item);
      if (member.cluster < count && seen[member.cluster]++ < members_each) first.push_back(member);
    }
    first = shown_.team.gather(std::move(first));
    Json clusters = Json::array();
    for (Cluster c = 0; c < count; ++c) clusters.push_back(describe(c, first));
    return clusters;
  }

  /// Those of several items in which the most are expected to be misplaced.
  Json most_doubtful() {
    std::map<Cluster, double> doubts;
    for (const Member& member : unsure_) {
      if (size_of(member.cluster) > 1) doubts[member.cluster] += 1 - member.confidence;
    }
    std::vector<std::pair<Cluster, double>> order(doubts.begin(), doubts.end());
    std::ranges::stable_sort(order, std::greater(), &std::pair<Cluster, double>::second);
    Json clusters = Json::array();
    for (const auto& [cluster, doubt] :
         std::span(order).first(std::min(order.size(), doubtful_clusters))) {
      clusters.push_back(describe(cluster, unsure_));
      clusters.back()["doubt"] = doubt;
    }
    return clusters;
  }

  /// The least sure items, each with what the hints and the answers say of its place.
  Json least_sure() {
    const std::span members = std::span(unsure_).first(std::min(unsure_.size(), doubtful_items));
    std::set<Item> items;
    for (const Member& member : members) items.insert(member.item);
    const std::vector<AnsweredPair> answers = parallel_filter(
        shown_.answers.first(items.empty() ? 0 : shown_.answers.size()),
        [&](const AnsweredPair& pair) {
          return pair.answer != Answer::none && (items.contains(pair.a) || items.contains(pair.b));
        });
    const std::map<Item, Member> places = shown_.places_of(answers);
    Json rows = Json::array();
    for (const auto& [item, cluster, confidence] : members) {
      std::array<std::array<std::uint64_t, 2>, 2> said{};  // by others and its own; no and yes
      for (const auto& [a, b, answer] : answers) {
        if (a == item || b == item)
          ++said[u32(places.at(a).cluster == places.at(b).cluster)][u32(leans_yes(answer))];
      }
      Json row{{"item", id_of(item)},
               {"cluster", shown_.number(cluster)},
               {"confidence", confidence},
               {"inside", {{"no", said[1][0]}, {"yes", said[1][1]}}},
               {"outside", {{"no", said[0][0]}, {"yes", said[0][1]}}}};
      const Likeness like =
          shown_.outcome.likeness.empty() ? Likeness() : shown_.outcome.likeness[item];
      if (like.inside != alone)
        row["inside"].update({{"nearest", id_of(like.inside)}, {"similarity", like.to_inside}});
      if (like.outside != alone)
        row["outside"].update({{"nearest", id_of(like.outside)}, {"similarity", like.to_outside}});
      rows.push_back(std::move(row));
    }
    return rows;
  }

  Json cells = Json::object();

 private:
  [[nodiscard]] std::uint64_t size_of(Cluster c) const {
    return c < shown_.outcome.sizes.size() ? shown_.outcome.sizes[c] : 1;
  }

  /// With its most typical member, and the first of these.
  Json describe(Cluster cluster, std::span<const Member> members) {
    const Item typical = cluster < typical_.size() ? typical_[cluster] : alone;
    Json examples = typical != alone ? Json::array({id_of(typical)}) : Json::array();
    for (const Member& member : members) {
      if (member.cluster == cluster && member.item != typical && examples.size() <= members_each)
        examples.push_back(id_of(member.item));
    }
    return {{"number", shown_.number(cluster)}, {"size", size_of(cluster)}, {"examples", examples}};
  }

  const Shown& shown_;
  std::span<const Item> typical_;
  std::vector<Member> unsure_ = shown_.least_sure(weighed_items);
};

/// The clusters of 1, 2 to 3, 4 to 7, ... items.
std::vector<std::uint64_t> size_classes(const Outcome& outcome) {
  std::vector<std::uint64_t> classes{outcome.clusters - outcome.sizes.size()};
  for (const std::uint64_t size : outcome.sizes) {
    const auto size_class = static_cast<std::size_t>(std::bit_width(size | 1)) - 1;
    classes.resize(std::max(classes.size(), size_class + 1));
    ++classes[size_class];
  }
  return classes;
}

Json decisions_json(const Shown& shown, std::span<const Decision> decisions, Describer& describer) {
  decisions = decisions.first(std::min(decisions.size(), shown_decisions));
  const std::map<Item, Member> places = shown.places_of(decisions);
  Json rows = Json::array();
  for (const auto& [a, b, chance, worth] : decisions) {
    rows.push_back({{"a", describer.id_of(a)},
                    {"b", describer.id_of(b)},
                    {"chance", chance},
                    {"together", places.at(a).cluster == places.at(b).cluster}});
    const auto factors = shown.outcome.factors.find(pair_key(a, b));
    for (std::size_t c = 0; factors != shown.outcome.factors.end() && c < factors->second.size();
         ++c)
      rows.back()["factors"][shortened(shown.outcome.columns[c].name, longest_id)] =
          factors->second[c];
  }
  return rows;
}

Json course_json(const Outcome& outcome) {
  Json points = Json::array();
  const std::size_t step = outcome.course.size() / most_points + 1;
  std::size_t left = outcome.course.size();
  for (const auto& [answers, misplaced] : outcome.course) {
    if (--left % step == 0) points.push_back({answers, misplaced});
  }
  return points;
}

}  // namespace

void write_details(const Path& folder, const Shown& shown, std::span<const Item> typical,
                   std::span<const Decision> decisions) {
  Describer describer(shown, typical);
  Json details{{"format", folder_format},
               {"clusters", describer.largest()},
               {"doubtful_clusters", describer.most_doubtful()},
               {"size_classes", size_classes(shown.outcome)},
               {"doubtful", describer.least_sure()},
               {"decisions", decisions_json(shown, decisions, describer)},
               {"course", course_json(shown.outcome)},
               {"spectrum", shown.outcome.spectrum},
               {"noise_edge", shown.outcome.noise_edge}};
  for (const std::string& name : shown.items.shown.names()) {
    if (details["columns"].size() < most_columns)
      details["columns"].push_back(shortened(name, longest_id));
  }
  details["cells"] = describer.cells;
  add_sampled_answers(shown, details);
  if (shown.team.rank() == 0) write_json(folder / "details.json", details);
}

}  // namespace hearsay
