// The promises: expected errors, confidences, and warnings when the model or a hint is wrong.
#include <array>

#include "simulation.hpp"
#include "support/numbers.hpp"

using namespace hearsay;

TEST_CASE("misplaced items average no more than expected_errors") {
  // Each target gets the seeds for 20 misplaced items or more, so that chance cannot excuse a miss.
  for (const double target : {0.2, 1.0, 100.0}) {
    const std::uint64_t seeds = std::max<std::size_t>(40, count_of(20 / target));
    double misplaced = 0;
    for (std::uint64_t seed = 1; seed <= seeds; ++seed) {
      misplaced +=
          real(solve_planted({.n = 2000, .k = 3, .miss = 0.2, .false_yes = 0.2, .seed = seed},
                             {.expected_errors = target, .seed = seed})
                   .score.misplaced);
    }
    CHECK(misplaced <= target * real(seeds));
  }
}

TEST_CASE("the expected errors keep their digits, however sure each item is") {
  const Solved solved = solve_planted({1000000, 3, 0.1, 0.1}, {.expected_errors = 1e-3});
  CHECK(solved.expected_misplaced > 1e-5);
  CHECK(solved.expected_misplaced <= 1e-3);
}

TEST_CASE("of the items with confidence near c, a share c or more is right") {
  const PlantedSpec spec{
      .n = 200000, .k = 4, .miss = 0.2, .false_yes = 0.2, .weights = {8, 6, 5, 4}};
  const std::vector<Cluster> truth = truth_of(spec);  // numbered by falling size, like the result
  for (const Options& options : {Options{.expected_errors = 10000}, Options{.budget = 1'400'000}}) {
    const Solved solved = solve_planted(spec, options);
    std::array<double, 20> promised{};
    std::array<double, 20> wrong{};
    for (Item item = 0; item < spec.n; ++item) {
      const std::size_t bin = std::min<std::size_t>(19, u32(solved.confidence[item] * 20));
      promised[bin] += 1 - solved.confidence[item];
      wrong[bin] += solved.cluster[item] != truth[item] ? 1 : 0;
    }
    CHECK(solved.score.misplaced > 500);
    for (std::size_t bin = 0; bin < 20; ++bin) {
      INFO("bin ", bin);
      const double slack = options.budget ? 1.3 : 1.1;  // under a budget, it is a little too sure
      CHECK(wrong[bin] <= slack * promised[bin] + 3 * std::sqrt(promised[bin]) + 1);
    }
  }
}

TEST_CASE("a wrong k or error rate draws a warning, and right ones do not") {
  const PlantedSpec spec{10000, 5, 0.2, 0.2};
  CHECK(solve_planted(spec, {.k = 5, .error_rate = 0.2}).warnings.empty());
  const Solved too_few = solve_planted(spec, {.k = 3});
  CHECK(too_few.clusters == 3);
  CHECK(too_few.warned("-k is 3"));
  const Solved too_many = solve_planted(spec, {.k = 8});
  CHECK(too_many.score.misplaced == 0);
  CHECK(too_many.warned("only 5 clusters"));
  const Solved hopeful = solve_planted(spec, {.error_rate = 0.05});
  CHECK(hopeful.score.misplaced == 0);
  CHECK(hopeful.warned("--error-rate is 0.05"));
}

TEST_CASE("clusters that the oracle confuses are neither merged nor split") {
  std::vector<Cluster> truth(12000);
  for (Item item = 0; item < truth.size(); ++item) truth[item] = item % 5;
  for (const double confusion : {0.35, 0.5, 0.6}) {
    const Spread misplaced = over_seeds(3, [&](std::uint64_t seed) {
      INFO("confusion ", confusion, ", seed ", seed);
      const Result result = solve_seeded(
          truth.size(),
          [&](Item a, Item b) {
            const bool twins = truth[a] + truth[b] == 1;
            return says_yes(a, b, truth[a] == truth[b] ? 0.9 : twins ? confusion : 0.08, seed);
          },
          {.seed = seed});
      CHECK(result.clusters == 5);
      return score(result.cluster, truth).misplaced;
    });
    CHECK(misplaced.mean < 1);  // the default goal is a tenth
    CHECK(misplaced.most <= 2);
  }
}

TEST_CASE("errors that depend on the items draw a warning") {
  // Four blobs in the plane, and a matcher that says yes within a distance.
  constexpr Item n = 4000;
  const auto place = [](Item item, Item axis) {
    double sum = 0;
    for (Item draw = 0; draw < 32; ++draw) sum += says_yes(item, n + draw, 0.5, axis) ? 1 : -1;
    return 4.0 * (item >> axis & 1) + sum / std::sqrt(32);
  };
  std::vector<std::array<double, 2>> points;
  std::vector<Cluster> truth;
  for (Item item = 0; item < n; ++item) {
    points.push_back({place(item, 0), place(item, 1)});
    truth.push_back(item % 4);
  }
  Solved solved;
  static_cast<Result&>(solved) = solve_seeded(n, [&](Item a, Item b) {
    return std::hypot(points[a][0] - points[b][0], points[a][1] - points[b][1]) < 2.5;
  });
  CHECK(solved.warned("confidences are optimistic"));
  CHECK(solved.per_item() < 400);
  CHECK(score(solved.cluster, truth).ari > 0.6);
}
