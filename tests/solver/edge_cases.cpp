// The library's interface, and instances at the edges of the model.
#include <atomic>

#include "simulation.hpp"

using namespace hearsay;

TEST_CASE("a lambda works as an oracle") {
  const Result result = solve_seeded(3000, [](Item a, Item b) {
    return says_yes(a, b,
                    (a % 6 < 3   ? 0
                     : a % 6 < 5 ? 1
                                 : 2) == (b % 6 < 3   ? 0
                                          : b % 6 < 5 ? 1
                                                      : 2)
                        ? 0.9
                        : 0.1);
  });
  CHECK(result.status == Status::complete);
  CHECK(result.clusters == 3);
  std::size_t right = 0;
  for (Item item = 0; item < 3000; ++item) {  // numbered by falling size
    right += result.cluster[item] == (item % 6 < 3 ? 0U : item % 6 < 5 ? 1U : 2U) ? 1U : 0U;
  }
  CHECK(right == 3000);
  std::uint64_t in_phases = 0;
  for (const Phase& phase : result.phases) in_phases += phase.queries;
  CHECK(in_phases == result.queries);
}

TEST_CASE("noiseless, nearly noiseless and one-cluster instances are exact") {
  for (const PlantedSpec& spec :
       {PlantedSpec{20000, 5}, PlantedSpec{20000, 1, 0.2, 0.2}, PlantedSpec{20000, 1},
        PlantedSpec{20000, 20}, PlantedSpec{20000, 20, 0.001, 0.001}, PlantedSpec{100, 20}}) {
    INFO("n=", spec.n, " k=", spec.k, " error=", spec.miss);
    CHECK(solve_refereed(spec).score.misplaced == 0);
  }
}

TEST_CASE("one item needs no query, and two need one") {
  const Result one = solve_seeded(1, [](Item, Item) { return true; });
  CHECK(one.clusters == 1);
  CHECK(one.queries == 0);
  for (const bool same : {true, false}) {
    const Result two = solve_seeded(2, [&](Item, Item) { return same; });
    CHECK(two.clusters == (same ? 1 : 2));
    CHECK(two.queries == 1);
  }
}

TEST_CASE("an oracle that always says yes gives one cluster") {
  for (const std::uint64_t n : {3U, 50U, 30000U}) {
    const Result result = solve_seeded(n, [](Item, Item) { return true; });
    CHECK(result.clusters == 1);
    CHECK(result.unresolved == 0);
  }
}

TEST_CASE("an oracle that always says no, or nothing, leaves every item alone") {
  for (const Answer answer : {Answer::no, Answer::none}) {
    for (const std::uint64_t n : {3U, 50U, 30000U}) {
      const Result result = solve_seeded(n, [&](Item, Item) { return answer; });
      CHECK(result.clusters == n);
      CHECK(result.queries <= 30 * n);
    }
  }
}

TEST_CASE("a coin-flip oracle ends soon, with a warning") {
  const Solved solved = solve_refereed({30000, 5, 0.5, 0.5});
  CHECK(solved.unresolved == 30000);
  CHECK(solved.per_item() < 30);
  CHECK(solved.warned("no structure"));
  // Now and then chance does form a cluster.
  const Spread warned = over_seeds(9, [](std::uint64_t seed) {
    const std::uint64_t n = std::array{40U, 300U, 800U}[seed % 3];
    return solve_planted({.n = n, .k = 5, .miss = 0.5, .false_yes = 0.5, .seed = seed})
        .warned("no structure");
  });
  CHECK(warned.mean > 0.75);
}

TEST_CASE("bad options are refused before the first query") {
  const auto refused = [](std::uint64_t n, const Options& options, const char* part) {
    const auto oracle = [](Item, Item) -> bool { throw std::logic_error("asked"); };
    CHECK_THROWS_WITH_AS((void)solve_seeded(n, oracle, options), doctest::Contains(part),
                         InputError);
  };
  refused(0, {}, "no items");
  refused(10, {.k = 11}, "from 1 to the number of items");
  refused(10, {.error_rate = 0.5}, "below 0.5");
  refused(10, {.expected_errors = 0}, "above 0");
  refused(10, {.algorithm = Algorithm::peng_zhang}, "need -k and --error-rate");
  refused(10, {.objective = Objective::disagreements}, "fixed set of pairs");
  const std::vector<Pair> pairs{{3, 10}};
  refused(10, {.candidates = pairs}, "(3, 10)");
  refused(std::uint64_t{1} << 50, {}, "GB of memory");
}

TEST_CASE("an oracle's exception reaches the caller") {
  CHECK_THROWS_AS((void)solve_seeded(100, [](Item, Item) -> bool { throw OracleError("down"); }),
                  OracleError);
}

TEST_CASE("should_stop ends a run with every item labelled") {
  std::atomic<std::uint64_t> queries = 0;
  const Solved solved = solve_planted(
      {400000, 5, 0.2, 0.2}, {.on_progress = [&](const Progress& now) { queries = now.queries; },
                              .should_stop = [&] { return queries > 1'000'000; }});
  CHECK(solved.status == Status::stopped);
  CHECK(solved.unresolved > 0);
  CHECK(std::ranges::count_if(solved.confidence, [](float c) { return c > 0.999; }) > 10000);
  CHECK(*std::max_element(solved.cluster.begin(), solved.cluster.end()) + 1 == solved.clusters);
}

TEST_CASE("score matches values worked out by hand") {
  const std::vector<Cluster> truth{0, 0, 0, 1, 1, 1};
  const Score moved = score(std::vector<Cluster>{7, 7, 9, 9, 9, 9}, truth);
  CHECK(moved.misplaced == 1);
  CHECK(moved.precision == doctest::Approx(4.0 / 7));
  CHECK(moved.recall == doctest::Approx(4.0 / 6));
  CHECK(moved.f1 == doctest::Approx(8.0 / 13));
  CHECK(moved.ari == doctest::Approx(1.2 / 3.7));
  CHECK(moved.vi == doctest::Approx(0.693147));
  CHECK(score(truth, truth).ari == 1);
  CHECK_THROWS_AS((void)score(std::vector<Cluster>{0}, truth), InputError);
}

TEST_CASE("score counts pairs past 2^32") {
  std::vector<Cluster> truth(200000);
  const std::vector<Cluster> together = truth;
  std::fill_n(truth.begin(), 100000, 1);
  const Score merged = score(together, truth);
  CHECK(merged.precision == doctest::Approx(99999.0 / 199999).epsilon(1e-12));
  CHECK(merged.misplaced == 100000);
}
