#include "report/details.hpp"

#include <bit>
#include <map>
#include <set>

#include "io/cells.hpp"
#include "io/json_file.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay {
namespace {

constexpr std::size_t listed_clusters = 20, examples_each = 4, doubtful_items = 20;
constexpr std::size_t rated_clusters = 12, matrix_items = 144, matrix_clusters = 48;
constexpr std::size_t chunk = 1 << 18;

using Members = std::vector<Details::Member>;

void keep_most_doubtful(Members& members) {
  std::ranges::stable_sort(members, {}, &Details::Member::confidence);
  members.resize(std::min(members.size(), doubtful_items));
}

void pick_members(const Outcome& outcome, Team& team, Details& details) {
  const std::size_t chunks = (outcome.cluster.size() + chunk - 1) / chunk;
  std::vector<Members> examples(chunks);
  std::vector<Members> doubtful(chunks);
  parallel_chunks(outcome.cluster.size(), chunk, [&](std::size_t begin, std::size_t end) {
    std::array<std::size_t, listed_clusters> seen{};
    float bar = 0.9999995F;  // what is written as 1 is not in doubt
    Members& unsure = doubtful[begin / chunk];
    for (std::size_t i = begin; i < end; ++i) {
      const Details::Member member{outcome.first + u32(i), outcome.cluster[i],
                                   outcome.confidence[i]};
      if (member.cluster < listed_clusters && seen[member.cluster] < examples_each) {
        ++seen[member.cluster];
        examples[begin / chunk].push_back(member);
      }
      if (member.confidence >= bar) continue;
      unsure.push_back(member);
      if (unsure.size() < 4 * doubtful_items) continue;
      keep_most_doubtful(unsure);
      bar = unsure.back().confidence;
    }
  });
  for (std::size_t c = 0; c < chunks; ++c) {
    details.examples.insert(details.examples.end(), examples[c].begin(), examples[c].end());
    details.doubtful.insert(details.doubtful.end(), doubtful[c].begin(), doubtful[c].end());
  }
  details.examples = team.gather(std::move(details.examples));
  details.doubtful = team.gather(std::move(details.doubtful));
  keep_most_doubtful(details.doubtful);
}

/// The answers among the first clusters, with the clusters of both ends.
struct Sampled {
  AnsweredPair pair;
  Cluster a = 0, b = 0;
};

std::vector<Sampled> sample_answers(const Outcome& outcome, std::span<const AnsweredPair> answers,
                                    Team& team) {
  // Every rank says what it knows of the items; only the owner knows.
  std::map<Item, Cluster> elsewhere;
  if (team.size() > 1) {
    std::set<Item> own;
    for (const AnsweredPair& pair : answers) {
      for (const Item item : {pair.a, pair.b}) {
        if (outcome.owns(item)) own.insert(item);
      }
    }
    Members mine;
    for (const Item item : own) mine.push_back({item, outcome.cluster[item - outcome.first]});
    for (const Details::Member& member : team.gather(std::move(mine)))
      elsewhere[member.item] = member.cluster;
  }
  const auto cluster_of = [&](Item item) {
    return outcome.owns(item) ? outcome.cluster[item - outcome.first] : elsewhere.at(item);
  };
  std::vector<Sampled> sampled;
  const auto is_shown = [&](const AnsweredPair& pair) {
    return cluster_of(pair.a) < matrix_clusters && cluster_of(pair.b) < matrix_clusters &&
           pair.answer != Answer::none;
  };
  for (const AnsweredPair& pair : parallel_filter(answers, is_shown))
    sampled.push_back({pair, cluster_of(pair.a), cluster_of(pair.b)});
  return sampled;
}

void draw_matrix(const std::vector<Sampled>& sampled, std::size_t clusters, Details& details) {
  // The first items met, since a run begins by asking all their pairs.
  const std::size_t each = matrix_items / std::clamp<std::size_t>(clusters, 1, rated_clusters);
  std::vector<std::vector<Item>> shown(matrix_clusters);
  const auto offer = [&](Item item, Cluster c) {
    if (shown[c].size() < each && std::ranges::count(shown[c], item) == 0) shown[c].push_back(item);
  };
  for (const Sampled& answer : sampled) {
    offer(answer.pair.a, answer.a);
    offer(answer.pair.b, answer.b);
  }
  std::map<Item, std::size_t> row;
  for (Cluster c = 0; c < shown.size() && row.size() + shown[c].size() <= matrix_items; ++c) {
    for (const Item item : shown[c]) {
      row.emplace(item, row.size());
      details.matrix_clusters.push_back(c);
    }
  }
  details.matrix.assign(row.size(), std::string(row.size(), ' '));
  for (const Sampled& answer : sampled) {
    const auto a = row.find(answer.pair.a);
    const auto b = a == row.end() ? a : row.find(answer.pair.b);
    if (b == row.end()) continue;
    details.matrix[a->second][b->second] = details.matrix[b->second][a->second] =
        leans_yes(answer.pair.answer) ? '1' : '0';
  }
}

std::vector<AnsweredPair> most_doubtful_pairs(const Outcome& outcome,
                                              std::span<const AnsweredPair> answers) {
  const auto sureness = [&](const AnsweredPair& pair) {
    return std::min(outcome.confidence[pair.a - outcome.first],
                    outcome.confidence[pair.b - outcome.first]);
  };
  const auto is_doubtful = [&](const AnsweredPair& pair) {
    if (pair.answer == Answer::none || !outcome.owns(pair.a) || !outcome.owns(pair.b)) return false;
    const bool together =
        outcome.cluster[pair.a - outcome.first] == outcome.cluster[pair.b - outcome.first];
    return leans_yes(pair.answer) != together && sureness(pair) < 0.999F;
  };
  std::multimap<float, AnsweredPair> doubtful;
  for (const AnsweredPair& pair : parallel_filter(answers, is_doubtful)) {
    const float sure = sureness(pair);
    if (doubtful.size() == doubtful_items && sure >= doubtful.rbegin()->first) continue;
    doubtful.emplace(sure, pair);
    if (doubtful.size() > doubtful_items) doubtful.erase(std::prev(doubtful.end()));
  }
  std::vector<AnsweredPair> pairs;
  pairs.reserve(doubtful.size());
  for (const auto& [sure, pair] : doubtful) pairs.push_back(pair);
  return pairs;
}

/// Long text is cut, so that the report stays small.
std::string shortened(const std::string& text) {
  const std::string quoted = excerpt(text);
  return quoted.substr(1, quoted.size() - 2);
}

}  // namespace

Details describe(const Outcome& outcome, std::span<const AnsweredPair> answers, Team& team) {
  Details details;
  details.spectrum = outcome.spectrum;
  details.noise_edge = outcome.noise_edge;
  details.sizes = outcome.sizes;
  details.sizes.resize(std::min<std::uint64_t>(outcome.clusters, listed_clusters), 1);
  details.size_classes = {outcome.clusters - outcome.sizes.size()};
  for (const std::uint64_t size : outcome.sizes) {
    const auto size_class = static_cast<std::size_t>(std::bit_width(size | 1)) - 1;
    details.size_classes.resize(std::max(details.size_classes.size(), size_class + 1));
    ++details.size_classes[size_class];
  }
  pick_members(outcome, team, details);
  details.contradicted = most_doubtful_pairs(outcome, answers);

  const std::vector<Sampled> sampled = sample_answers(outcome, answers, team);
  draw_matrix(sampled, outcome.sizes.size(), details);
  const std::size_t rated = std::min(rated_clusters, outcome.sizes.size());
  details.rates.assign(rated, std::vector<Details::Tally>(rated));
  for (const Sampled& answer : sampled) {
    if (std::max(answer.a, answer.b) >= rated) continue;
    Details::Tally& tally = details.rates[answer.a][answer.b];
    tally.yes += leans_yes(answer.pair.answer) ? 1U : 0U;
    ++tally.total;
    details.rates[answer.b][answer.a] = tally;
  }
  return details;
}

void write_details(const Path& folder, const Details& details, const ItemList& items) {
  Json texts = Json::object();
  const auto short_id = [&](Item item) {
    std::string id = shortened(items.ids.name(item));
    if (item < items.previews.size()) texts[id] = shortened(items.previews[item]);
    return id;
  };
  Json pairs = Json::array();
  for (const auto& [a, b, answer] : details.contradicted)
    pairs.push_back({{"a", short_id(a)}, {"b", short_id(b)}, {"yes", leans_yes(answer)}});
  Json clusters = Json::array();
  for (const std::uint64_t size : details.sizes)
    clusters.push_back({{"size", size}, {"examples", Json::array()}});
  for (const Details::Member& member : details.examples) {
    Json& examples = clusters[member.cluster]["examples"];
    if (examples.size() < examples_each) examples.push_back(short_id(member.item));
  }
  Json doubtful = Json::array();
  for (const Details::Member& member : details.doubtful) {
    doubtful.push_back({{"item", short_id(member.item)},
                        {"cluster", member.cluster},
                        {"confidence", member.confidence}});
  }
  Json rates = Json::array();
  for (const auto& row : details.rates) {
    rates.push_back(Json::array());
    for (const Details::Tally& tally : row) rates.back().push_back({tally.yes, tally.total});
  }
  write_json(folder / "details.json", {{"format", folder_format},
                                       {"clusters", clusters},
                                       {"size_classes", details.size_classes},
                                       {"doubtful", doubtful},
                                       {"pairs", pairs},
                                       {"texts", texts},
                                       {"matrix_clusters", details.matrix_clusters},
                                       {"matrix", details.matrix},
                                       {"rates", rates},
                                       {"spectrum", details.spectrum},
                                       {"noise_edge", details.noise_edge}});
}

}  // namespace hearsay
