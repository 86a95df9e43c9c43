// What the default algorithm spends, on easy and hard instances.
#include "simulation.hpp"
#include "support/numbers.hpp"

using namespace hearsay;

TEST_CASE("a million items are exact within the query targets") {
  struct Target {
    PlantedSpec spec;
    double per_item;
  };
  for (const Target& target :
       {Target{{1000000, 2, 0.1, 0.1}, 7.5}, Target{{1000000, 10, 0.2, 0.2}, 30},
        Target{
            {.n = 1000000, .k = 40, .miss = 0.2, .false_yes = 0.2, .weights = zipf_weights(40, 2)},
            35}}) {
    INFO("k=", target.spec.k);
    const Solved solved = solve_planted(target.spec);
    CHECK(solved.score.misplaced == 0);
    CHECK(solved.per_item() <= target.per_item);
    CHECK(solved.warnings.empty());
  }
}

TEST_CASE("many clusters are found without asking all pairs of a large sample") {
  const Solved solved = solve_planted({100000, 50, 0.1, 0.1});
  CHECK(solved.score.misplaced == 0);
  CHECK(solved.per_item() < 70);
}

TEST_CASE("lopsided rates are measured, with and without silence") {
  for (const double silent : {0.0, 0.3}) {
    const Solved solved =
        solve_refereed({.n = 50000, .k = 10, .miss = 0.35, .false_yes = 0.05, .silent = silent});
    CHECK(solved.score.misplaced == 0);
    CHECK(std::abs(solved.model.same_yes - 0.65) < 0.01);
    CHECK(std::abs(solved.model.different_yes - 0.05) < 0.01);
  }
}

TEST_CASE("strays stay alone, and the size that could hide among them is stated") {
  for (const double strays : {0.01, 0.2}) {
    const Solved solved =
        solve_refereed({.n = 30000, .k = 5, .miss = 0.2, .false_yes = 0.2, .strays = strays});
    CHECK(solved.score.misplaced == 0);
    CHECK(solved.per_item() < 150);
    CHECK(solved.hidden_size > 1);
    CHECK(solved.warned("could still be hidden"));
  }
}

TEST_CASE("a tight budget is kept, and spread over all items") {
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    const Solved solved =
        solve_planted({.n = 1000000, .k = 10, .miss = 0.2, .false_yes = 0.2, .seed = seed},
                      {.budget = 20'000'000, .seed = seed});
    CHECK(solved.status == Status::budget);
    CHECK(solved.queries <= 20'000'000);
    CHECK(solved.score.misplaced <= 5000);
    CHECK(solved.warned("Raise --budget"));
  }
}

TEST_CASE("15 rounds are exact with at most 2.5 times the queries") {
  const PlantedSpec spec{20000, 5, 0.2, 0.2};
  const Solved few = solve_refereed(spec, {.rounds = 15});
  CHECK(few.rounds <= 15);
  CHECK(few.score.misplaced == 0);
  CHECK(few.per_item() <= 2.5 * solve_planted(spec).per_item());
}

TEST_CASE("a cap that is never reached changes nothing, and 30 rounds cost little more") {
  const PlantedSpec spec{200000, 10, 0.2, 0.2};
  const Solved free = solve_planted(spec);
  for (const Options& options : {Options{.rounds = 100000}, Options{.rounds = 2 * free.rounds},
                                 Options{.budget = free.queries * 5 / 4}}) {
    const Solved capped = solve_planted(spec, options);
    CHECK(capped.queries == free.queries);
    CHECK((capped.confidence == free.confidence));
  }
  const Solved few = solve_refereed(spec, {.rounds = 30}, false);
  CHECK(few.rounds <= 30);
  CHECK(few.score.misplaced == 0);
  CHECK(few.per_item() <= 1.6 * free.per_item());
}

TEST_CASE("known answers are used and never asked, and their order does not matter") {
  const PlantedSpec spec{3000, 4, 0.1, 0.1};
  PlantedOracle oracle(shifted(spec));
  std::vector<AnsweredPair> known;
  for (Item a = 0; a + 8 < spec.n; ++a) {
    for (Item b = a + 1; b <= a + 8; ++b) {
      AnsweredPair& pair = known.emplace_back(AnsweredPair{a, b});
      oracle.ask({&a, 1}, {&b, 1}, {&pair.answer, 1});
    }
  }
  Referee referee(oracle);
  const Result result = solve_seeded(spec.n, referee, {.known = known});
  referee.judge(result.queries);
  CHECK(std::ranges::none_of(
      known, [&](const AnsweredPair& pair) { return referee.was_asked(pair.a, pair.b); }));
  CHECK(score(result.cluster, truth_of(spec)).misplaced == 0);
  const Spread share = over_seeds(5, [&](std::uint64_t seed) {
    return real(solve_planted(spec, {.seed = seed, .known = known}).queries) /
           real(solve_planted(spec, {.seed = seed}).queries);
  });
  CHECK(share.mean < 0.7);
  CHECK(share.most < 0.9);

  // A journal's order depends on the threads that wrote it.
  std::ranges::reverse(known);
  const Result reversed = solve_seeded(spec.n, oracle, {.known = known});
  CHECK(reversed.queries == result.queries);
  CHECK(reversed.confidence == result.confidence);
}
