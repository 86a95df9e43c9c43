// Peng and Zhang's procedures one by one, and their lemmas as seeded properties.
#include "published/peng_zhang.hpp"
#include "published/predecessors.hpp"
#include "simulation.hpp"
#include "support/numbers.hpp"
#include "support/random.hpp"

using namespace hearsay;
using namespace hearsay::published;

namespace {

/// What a procedure needs to run on its own.
struct Bench {
  Bench(const PlantedSpec& spec, std::optional<double> eta = {})
      : truth(truth_of(spec)),
        oracle(shifted(spec)),
        options{.algorithm = Algorithm::peng_zhang,
                .k = spec.k,
                .error_rate = spec.miss,
                .seed = shifted(spec.seed),
                .published = {.bias = eta}},
        querier(spec.n, oracle, options, team),
        run{spec.n, options, context, querier, outcome},
        session(run) {
    querier.enter("sample");
  }

  /// A remembered set: `pure` items of cluster 0, and the rest of cluster 1.
  Items mixed_set(std::size_t pure, std::size_t size) {
    Items set;
    for (Item item = 0; set.size() < size; ++item) {
      if (truth[item] == (set.size() < pure ? 0U : 1U)) set.push_back(item);
    }
    session.remember(set);
    return set;
  }

  std::vector<Cluster> truth;
  PlantedOracle oracle;
  Options options;
  Context context;
  Team team;
  Querier querier;
  Outcome outcome;
  Run run;
  Session session;
};

PlantedSpec unbalanced(std::uint64_t n, std::uint64_t seed) {
  return {.n = n, .k = 4, .miss = 0.1, .false_yes = 0.1, .seed = seed, .weights = {60, 38, 1, 1}};
}

}  // namespace

TEST_CASE("sizes come from exact binomial tails") {
  CHECK(binomial_tail(10, 0.5, 2) == doctest::Approx(56.0 / 1024));
  CHECK(binomial_tail(10, 0.5, 7) == doctest::Approx(968.0 / 1024));
  CHECK(voters_for(0.1, 0.03) == 3);  // three voters fail with chance 0.028
  CHECK(voters_for(0.1, 0.027) == 5);
  CHECK(draws_for(0.5, 1, 0.001) == 10);
}

TEST_CASE("Lemma 6: a biased set grows into exactly its cluster") {
  for (std::uint64_t seed = 1; seed <= 10; ++seed) {
    Bench bench({.n = 3000, .k = 3, .miss = 0.2, .false_yes = 0.2, .seed = seed}, 0.25);
    const std::size_t size = bench.session.sizes.core;
    const Items set = bench.mixed_set(count_of(0.75 * real(size)), size);
    const std::vector<bool> belongs = belong_to_cluster(bench.session, indices(3000), set);
    std::size_t wrong = 0;
    for (Item item = 0; item < 3000; ++item)
      wrong += belongs[item] != (bench.truth[item] == 0) ? 1U : 0U;
    CHECK(wrong == 0);
  }
}

TEST_CASE("Lemma 9: unbalanced sizes have a gap, and d_h lies in it") {
  std::size_t unbalanced_cases = 0;
  for (std::uint64_t seed = 0; seed < 2000; ++seed) {
    Random random(shifted(seed), Purpose::refine);
    const std::size_t k = 2 + random.below(10);
    const double b = 0.05 + 0.45 * random.uniform();
    std::vector<double> shares(k);
    for (double& share : shares) share = std::pow(random.uniform(), 2) + 1e-9;
    const double sum = std::accumulate(shares.begin(), shares.end(), 0.0);
    for (double& share : shares) share /= sum;
    std::ranges::sort(shares, std::greater());
    if (shares.back() >= b / real(k)) continue;
    ++unbalanced_cases;
    const auto bound = [&](std::size_t h) { return 1 / real(k) - real(h) * b / real(k * k); };
    std::size_t h = 1;
    while (h < k && !(shares[h - 1] >= bound(h) && shares[h] < bound(h + 1))) ++h;
    REQUIRE(h < k);
    const auto degree = [](double share) { return 1000 * (0.2 + 0.6 * share); };  // delta = 0.6
    const double d_h = degree_threshold(1000, h, k, 0.6, b);
    CHECK(degree(shares[h - 1]) > d_h);
    CHECK(degree(shares[h]) < d_h);
  }
  CHECK(unbalanced_cases > 1000);
}

TEST_CASE("Lemma 10: the degree filter removes the small clusters") {
  for (std::uint64_t seed = 1; seed <= 5; ++seed) {
    const PlantedSpec spec = unbalanced(1500, seed);
    Bench bench(spec);
    const std::vector<Group> sets = gap_clustering(bench.session, graph_of(spec), 2, 4);
    REQUIRE(sets.size() == 2);
    std::vector<Cluster> large_or_not = bench.truth;
    for (Cluster& label : large_or_not) label = std::min(label, 2U);
    CHECK(std::ranges::count(large_or_not, 2U) > 10);
    CHECK(score_groups(sets, large_or_not).misplaced == 0);
  }
}

TEST_CASE("Lemma 11: TestBias accepts a biased set and rejects an even one") {
  for (std::uint64_t seed = 1; seed <= 20; ++seed) {
    for (const bool biased : {true, false}) {
      Bench bench({.n = 100000, .k = 3, .miss = 0.2, .false_yes = 0.2, .seed = seed});
      const std::size_t size = bench.session.sizes.core;
      const Items set = bench.mixed_set(biased ? size : size * 5 / 8, size);
      Items probes = bench.session.shuffled_items();
      probes.resize(bench.session.sizes.probes(3));
      CHECK(test_bias(bench.session, set, probes) == biased);
    }
  }
}

TEST_CASE("Lemma 12: EnumerateIndex settles on an h below k, with pure cores") {
  for (std::uint64_t seed = 1; seed <= 5; ++seed) {
    Bench bench(unbalanced(100000, seed));
    const std::vector<Items> cores = enumerate_index(bench.session, bench.session.shuffled_items(),
                                                     4, bench.session.sizes.sample(4));
    REQUIRE(cores.size() == 2);
    CHECK(bench.truth[cores[0][0]] + bench.truth[cores[1][0]] == 1);
    for (const Items& core : cores) {
      CHECK(std::ranges::all_of(core,
                                [&](Item v) { return bench.truth[v] == bench.truth[core[0]]; }));
    }
  }
}

TEST_CASE("branch and bound finds the weight that enumeration finds") {
  constexpr Item size = 12;
  for (std::uint64_t seed = 0; seed < 30; ++seed) {
    std::vector<std::uint64_t> plus(size);
    for (Item v = 0; v < size; ++v) {
      for (Item w = 0; w < size; ++w) {
        if (v != w && says_yes(v, w, 0.45, seed)) plus[v] |= 1U << w;
      }
    }
    const auto weight = [&](std::uint64_t set) {
      int twice = 0;
      for (Item v = 0; v < size; ++v) {
        if ((set >> v & 1) != 0) twice += 2 * std::popcount(plus[v] & set) - std::popcount(set) + 1;
      }
      return twice / 2;
    };
    int best = 0;
    for (std::uint64_t set = 0; set < 1U << size; ++set) best = std::max(best, weight(set));
    CHECK(weight(heaviest_subgraph(plus)) == best);
  }
}
