#include "hinted/merger.hpp"

#include <bit>
#include <unordered_map>

#include "support/numbers.hpp"

namespace hearsay {
namespace {

// The chance of the cluster of rank r falls as r^-decay: the faster, the more items give the
// centre.
constexpr float item_decay = 1.3F, decay_per_nat = 0.5F;
constexpr double usual_parts = 0.1, imagined_clusters = 10;  // until parts have been counted
constexpr std::size_t near_ranks = 4;                        // an item's neighbours cover so many
/// A wrong merge hides itself, since each part then vouches for its own items.
constexpr float merging_nats = 9;
constexpr double most_products = 2e10;     // of bytes, in one ranking: about a second
constexpr std::size_t centre_items = 256;  // they give a centre to a sixteenth of the spread

}  // namespace

/// The clusters that have items, the largest first, and their centres.
struct ClusterMerger::Ranking {
  Group clusters;
  std::vector<std::uint32_t> places;
  Embedding centres;
  std::vector<std::vector<std::pair<Cluster, float>>> heard;  ///< nats, by the smaller one's place
  std::size_t searched = 0;  ///< the first so many can be found by their centres
};

float ClusterMerger::stake(Cluster cluster) const {
  return quick_log(static_cast<float>(board_.members(cluster).size()));
}

void ClusterMerger::list_tests_of(Cluster cluster, const Ranking& ranking, const Level& level,
                                  std::vector<Test>& tests) {
  struct Relation {
    float nearness = 0, nats = 0;
  };
  const Group& members = board_.members(cluster);
  const std::uint32_t place = ranking.places[cluster];
  const auto first_chance = static_cast<float>(
      absorbed_[std::bit_width(members.size())].rate(usual_parts, imagined_clusters));
  const float rank_decay = item_decay + decay_per_nat * stake(cluster);
  const float least = quick_log(level.search) - stake(cluster);
  const std::size_t depth = count_of(quick_exp((quick_log(first_chance) - least) / rank_decay));
  if (members.size() == 1 && depth <= near_ranks) {
    errors_[cluster] = first_chance;
    return;
  }
  const auto is_larger = [&](Cluster other) {
    return other != alone && ranking.places[other] < place;
  };
  std::unordered_map<Cluster, Relation> relations;
  const auto some = std::span(members).first(std::min(members.size(), centre_items));
  for (const Item item : some) {
    for (const Neighbour& near : board_.hints.neighbours.of(item)) {
      if (is_larger(board_.label(near.item)))
        relations[board_.label(near.item)].nearness +=
            1 / static_cast<float>(some.size() * Neighbours::most);
    }
  }
  for (const Item item : members) {
    board_.for_each_answer(item, [&](Item other, Answer answer) {
      if (is_larger(board_.label(other)))
        relations[board_.label(other)].nats += board_.nats(answer);
    });
  }
  if (members.size() > 1) {
    std::unordered_map<Cluster, float> tested;
    for (const auto& [other, nats] : ranking.heard[place]) tested[other] += nats;
    for (auto& [other, relation] : relations)
      relation.nats = std::max(relation.nats, tested[other]);
  }

  // The nearest by centre; without centres, by shared neighbours and then by size.
  const bool has_centres = ranking.centres.size() > 0;
  const std::size_t searched = std::min<std::size_t>(place, has_centres ? ranking.searched : depth);
  Group others(ranking.clusters.begin(), ranking.clusters.begin() + u32(searched));
  for (const auto& [other, relation] : relations) {
    if (ranking.places[other] >= searched) others.push_back(other);
  }
  std::vector<float> cosines(others.size());
  if (has_centres) {
    const Group rows = pick(ranking.places, others);
    ranking.centres.cosines(place, ranking.centres, rows, cosines.data());
  }
  std::vector<float> sorted = cosines;
  const auto cut = sorted.begin() + u32(std::min(sorted.size(), depth));
  std::ranges::nth_element(sorted, cut, std::greater());
  std::vector<std::pair<float, std::uint32_t>> ranked;
  for (std::size_t i = 0; i < others.size(); ++i) {
    if (cut == sorted.end() || cosines[i] >= *cut) relations.try_emplace(others[i]);
  }
  for (const auto& [other, relation] : relations) {
    float cosine = 0;
    if (has_centres)
      ranking.centres.cosines(place, ranking.centres, {&ranking.places[other], 1}, &cosine);
    ranked.emplace_back(-cosine - relation.nearness, ranking.places[other]);
  }
  std::ranges::sort(ranked);

  const auto prior_at = [&](std::size_t rank) {
    return quick_log(first_chance) - rank_decay * quick_log(static_cast<float>(rank + 1));
  };
  // The chances of all the ranks that were left out.
  double odds = first_chance / (rank_decay - 1) *
                (std::pow(real(ranked.size() + 1), 1 - rank_decay) -
                 std::pow(real(place + 1), 1 - rank_decay));
  for (std::size_t rank = 0; rank < ranked.size(); ++rank) {
    const Cluster other = ranking.clusters[ranked[rank].second];
    const Test test{cluster, other, prior_at(rank), relations[other].nats};
    odds += quick_exp(std::min(test.prior + test.nats, 30.0F));
    if (test.prior + test.nats > least) tests.push_back(test);
  }
  errors_[cluster] = static_cast<float>(odds / (1 + odds));
}

void ClusterMerger::refit_prior() {
  absorbed_ = {};
  for (Cluster c = 0; c < last_sizes_.size(); ++c)
    absorbed_[std::bit_width(last_sizes_[c])] += {board_.members(c).empty() ? 1.0 : 0.0, 1};
  last_sizes_.resize(board_.k());
  for (Cluster c = 0; c < board_.k(); ++c) last_sizes_[c] = u32(board_.members(c).size());
}

void ClusterMerger::list_tests(const Level& level) {
  Ranking ranking;
  for (Cluster c = 0; c < board_.k(); ++c) {
    if (!board_.members(c).empty()) ranking.clusters.push_back(c);
  }
  std::ranges::stable_sort(ranking.clusters, std::greater(), [&](Cluster c) {
    return std::pair(board_.is_inherited(c), board_.members(c).size());
  });
  ranking.places = positions_in(ranking.clusters, board_.k());
  const std::size_t count = ranking.clusters.size();
  if (const Embedding& embedding = board_.hints.embedding; embedding.size() > 0) {
    ranking.centres = Embedding(count, embedding.width());
    ranking.searched = count_of(most_products / real(embedding.width() * (count + 1)));
    parallel_for(count, [&](std::size_t place) {
      const Group& members = board_.members(ranking.clusters[place]);
      std::vector<float> sum(embedding.width());
      for (const Item item : std::span(members).first(std::min(members.size(), centre_items)))
        embedding.add_to(item, sum);
      ranking.centres.set(u32(place), sum);
    });
  }
  ranking.heard.resize(count);
  for (const Heard& heard : heard_) {
    const auto [larger, smaller] =
        std::minmax({ranking.places[board_.label(heard.a)], ranking.places[board_.label(heard.b)]});
    if (larger != smaller && 2 * heard.part_size > board_.members(ranking.clusters[smaller]).size())
      ranking.heard[smaller].emplace_back(ranking.clusters[larger], board_.nats(heard.answer));
  }
  errors_.assign(board_.k(), 0);
  std::vector<std::vector<Test>> tests(count);
  parallel_for(count, [&](std::size_t place) {
    if (!board_.is_inherited(ranking.clusters[place]))
      list_tests_of(ranking.clusters[place], ranking, level, tests[place]);
  });
  tests_.clear();
  for (const std::vector<Test>& some : tests) tests_.insert(tests_.end(), some.begin(), some.end());
  std::ranges::sort(tests_, {}, [](const Test& test) { return std::pair(test.part, test.whole); });
}

void ClusterMerger::hear() {
  const auto key = [](const Test& test) { return std::pair(test.part, test.whole); };
  for (const Pair pair : std::exchange(asked_, {})) {
    const Answer answer = board_.answer(pair.a, pair.b).value_or(Answer::none);
    const std::pair clusters(board_.label(pair.a), board_.label(pair.b));
    const auto found = std::ranges::lower_bound(tests_, clusters, {}, key);
    if (found != tests_.end() && key(*found) == clusters) found->nats += board_.nats(answer);
    if (const std::size_t size = board_.members(clusters.first).size(); size > 1)
      heard_.push_back({{pair.a, pair.b, answer}, u32(size)});
  }
}

std::size_t ClusterMerger::step(const Level& level, Placer& placer, std::vector<Pair>& pairs) {
  std::size_t merged = 0;
  asked_.clear();
  Random random(board_.run.options.seed + ++steps_, Purpose::probes);
  const auto odds = [](const Test& test) { return test.prior + test.nats; };
  std::erase_if(tests_, [&](const Test& test) {
    return board_.members(test.part).empty() || board_.members(test.whole).empty() ||
           odds(test) <= quick_log(level.search) - stake(test.part);
  });
  std::vector<Test*> open;
  for (auto first = tests_.begin(); first != tests_.end();) {
    const Cluster part = first->part;
    for (open.clear(); first != tests_.end() && first->part == part; ++first)
      open.push_back(&*first);
    std::ranges::stable_sort(open, std::greater(), [&](const Test* test) { return odds(*test); });
    float chances = 0;
    for (Test* test : open) {
      const Group& members = board_.members(part);
      if (members.empty() || !level.asks_on(chances)) break;
      if (board_.members(test->whole).empty()) continue;
      chances += quick_exp(std::min(odds(*test), 0.0F));
      const float need = odds(*test) > 0 ? (merging_nats - odds(*test)) / 2 : 0.5F;
      const std::size_t wanted =
          odds(*test) > merging_nats ? 0 : count_of(level.haste * need / board_.information());
      std::size_t drawn = 0;
      const std::size_t start = random.below(members.size());
      for (std::size_t i = 0; i < members.size() && drawn < wanted; ++i)
        drawn += board_.draw_members(members[(start + i) % members.size()], test->whole,
                                     (wanted - 1) / members.size() + 1, random, asked_);
      if (drawn > 0) continue;
      // A single item decides for itself.
      if (odds(*test) > 0 && members.size() > 1) {
        for (const Item item : members) placer.wake(item);
        board_.merge(test->whole, part);
        ++merged;
      }
      test->nats = -INFINITY;
    }
  }
  pairs.insert(pairs.end(), asked_.begin(), asked_.end());
  return merged;
}

}  // namespace hearsay
