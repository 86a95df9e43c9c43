// Signed networks, and lists of edges.
#include "refine/refine.hpp"
#include "sandbox.hpp"
#include "simulation.hpp"
#include "support/numbers.hpp"

using namespace hearsay;

namespace {

struct Network {
  /// The camps are the items' numbers modulo k. `spread` is the range of their standings.
  Network(Item n, Cluster k, std::size_t edges, std::array<double, 2> log_odds, double spread,
          std::uint64_t seed) {
    Random random(shifted(seed), Purpose::probes);
    std::vector<double> standing(n);
    for (Item v = 0; v < n; ++v) {
      standing[v] = spread * (random.uniform() - 0.5);
      truth.push_back(v % k);
    }
    std::vector<std::uint64_t> keys(edges);
    for (std::uint64_t& key : keys) {
      const Item a = random.below(n);
      key = pair_key(a, (a + 1 + random.below(n - 1)) % n);
    }
    sort_unique(keys);
    for (const std::uint64_t key : keys) {
      const auto [a, b] = Pair{u32(key >> 32), u32(key)};
      const double chance =
          logistic(log_odds[truth[a] == truth[b] ? 1 : 0] + standing[a] + standing[b]);
      answers.push_back({a, b, static_cast<Answer>(random.uniform() < chance)});
    }
  }

  [[nodiscard]] double disagreements(std::span<const Cluster> labels) const {
    return real(std::ranges::count_if(answers, [&](const AnsweredPair& pair) {
      return (labels[pair.a] == labels[pair.b]) != leans_yes(pair.answer);
    }));
  }

  std::vector<Cluster> truth;
  std::vector<AnsweredPair> answers;
};

}  // namespace

TEST_CASE("camps are found among users who are liked or disliked by all") {
  const Spread ari = over_seeds(3, [](std::uint64_t seed) {
    const Network network(600, 3, 12'000, {-1.5, 2.2}, 6, seed);
    return score(refine::cluster(
                     {.size = 600, .answers = network.answers, .listed = true, .quick = true})
                     .labels,
                 network.truth)
        .ari;
  });
  CHECK(ari.mean > 0.9);
  CHECK(ari.least > 0.8);
}

TEST_CASE("a friendly clique does not leave the rest of a friendly network alone") {
  Network network(1500, 1, 40'000, {0, 2}, 4, 1);
  for (Item a = 1500; a < 1600; ++a) {
    for (Item b = 1500; b < a; ++b) network.answers.push_back({b, a, Answer::yes});
  }
  const refine::Refined found =
      refine::cluster({.size = 1600, .answers = network.answers, .listed = true, .dense = true});
  CHECK(network.disagreements(found.labels) <=
        1.2 * network.disagreements(std::vector<Cluster>(1600)));
}

TEST_CASE("with -k, correlation clustering contradicts no more than the planted camps") {
  for (const Cluster k : {2U, 3U}) {
    const Network network(600, k, 1300, {-2.2, 2.2}, 0, k);
    const refine::Refined found = refine::cluster(
        {.size = 600, .answers = network.answers, .objective = Objective::disagreements, .k = k});
    CHECK(std::ranges::max(found.labels) < k);
    CHECK(network.disagreements(found.labels) <= network.disagreements(network.truth));
  }
}

TEST_CASE("-k on a chain moves whole runs, and contradicts no row") {
  constexpr Item n = 3000;
  std::vector<AnsweredPair> chain;
  for (Item v = 0; v + 1 < n; ++v) chain.push_back({v, v + 1, static_cast<Answer>(v % 10 != 9)});
  const refine::Labels labels = refine::cluster({.size = n,
                                                 .answers = chain,
                                                 .objective = Objective::disagreements,
                                                 .k = 10,
                                                 .quick = true})
                                    .labels;
  CHECK(std::ranges::max(labels) == 9);
  CHECK(std::ranges::all_of(chain, [&](const AnsweredPair& row) {
    return (labels[row.a] == labels[row.b]) == leans_yes(row.answer);
  }));
}

TEST_CASE("a list of edges shows its dense blocks, and none where there are none") {
  for (const Cluster blocks : {1U, 4U}) {
    Recorded edges;
    std::vector<Cluster> truth = indices(320);
    for (Cluster& label : truth) label %= blocks;
    for (Item a = 0; a < truth.size(); ++a) {
      for (Item b = a + 1; b < truth.size(); ++b) {
        if (says_yes(a, b, truth[a] == truth[b] ? 0.3 : 0.02))
          edges.answers.push_back({a, b, Answer::yes});
      }
    }
    const Solved solved = solve_table(edges, truth, {});
    CHECK(solved.clusters == blocks);
    CHECK(solved.score.misplaced == 0);
  }
}

TEST_CASE("an infinite cost forbids a pair or binds it") {
  Sandbox box;
  box.write("costs.csv", "a,b,weight\nw,x,9\nx,y,5\nw,y,-inf\ny,z,Infinity\nz,v,1\nv,y,-7\n");
  box.ok("hearsay solve --table costs.csv --objective weighted --out run");
  CHECK(box.ok("cut -d, -f2 run/clusters.csv | tr -d '\\n'").out == "cluster00112");
  CHECK(box.figure("run", "/disagreeing_weight") == 6);
}
