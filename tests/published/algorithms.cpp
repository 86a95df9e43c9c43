// The published algorithms from end to end.
#include "simulation.hpp"

using namespace hearsay;

namespace {

/// The target suits a file of many runs that must all be exact.
Options told(Algorithm algorithm, const PlantedSpec& spec) {
  return {.algorithm = algorithm,
          .k = spec.k,
          .error_rate = spec.miss,
          .expected_errors = 1e-4,
          .seed = spec.seed};
}

}  // namespace

TEST_CASE("each is exact, and never repeats a pair") {
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    const auto check = [&](Algorithm algorithm, PlantedSpec spec) {
      spec.seed = seed;
      INFO("algorithm ", static_cast<int>(algorithm), ", n=", spec.n, ", seed ", seed);
      CHECK(solve_refereed(spec, told(algorithm, spec)).score.misplaced == 0);
    };
    for (const Algorithm algorithm :
         {Algorithm::peng_zhang, Algorithm::peng_zhang_balanced, Algorithm::mazumdar_saha}) {
      check(algorithm, {5000, 3, 0.15, 0.15});
      check(algorithm, {90, 2, 0.05, 0.05});
      check(algorithm, {500, 1, 0.1, 0.1});
    }
    check(Algorithm::peng_zhang,
          {.n = 20000, .k = 4, .miss = 0.1, .false_yes = 0.1, .weights = zipf_weights(4, 3)});
    check(Algorithm::larsen, {5000, 2, 0.2, 0.2});
    check(Algorithm::mazumdar_saha_exact, {300, 2, 0.05, 0.05});
  }
}

TEST_CASE("Vu's algorithm can stand in as BalPartition") {
  const PlantedSpec spec{5000, 3, 0.15, 0.15};
  Options options = told(Algorithm::peng_zhang, spec);
  options.published.vu_partition = true;
  CHECK(solve_refereed(spec, options).score.misplaced == 0);
}

TEST_CASE("they keep to a budget") {
  const PlantedSpec spec{5000, 3, 0.15, 0.15};
  Options options = told(Algorithm::peng_zhang, spec);
  options.budget = 100'000;
  const Solved solved = solve_refereed(spec, options);
  CHECK(solved.status == Status::budget);
  CHECK(solved.queries <= 100'000);
}

TEST_CASE("what cannot run is refused with the reason") {
  const PlantedSpec spec{100000, 3, 0.2, 0.2};
  const auto refused = [&](const Options& options, const char* part) {
    CHECK_THROWS_WITH_AS(solve_planted(spec, options), doctest::Contains(part), InputError);
  };
  refused(told(Algorithm::larsen, spec), "exactly 2 clusters");
  refused(told(Algorithm::mazumdar_saha_exact, spec), "limited to 2000 items");
}
