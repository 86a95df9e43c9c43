// Scores that are not probabilities, from an oracle and in a table.
#include "core/scale.hpp"

#include "simulation.hpp"
#include "support/numbers.hpp"
#include "support/random.hpp"

using namespace hearsay;

TEST_CASE("a function's scores are graded answers, and save queries") {
  const auto matcher = [](Item a, Item b) {
    double sum = a % 4 == b % 4 ? 0.85 : -0.85;  // and about a standard normal on top
    for (std::uint64_t draw = 0; draw < 16; ++draw) sum += says_yes(a, b, 0.5, draw) ? 0.25 : -0.25;
    return logistic(3 * sum);
  };
  std::vector<Cluster> truth = indices(8000);
  for (Cluster& label : truth) label %= 4;
  const Result by_score = solve_seeded(truth.size(), matcher);
  const Result by_sign =
      solve_seeded(truth.size(), [&](Item a, Item b) { return matcher(a, b) > 0.5; });
  CHECK(score(by_score.cluster, truth).misplaced == 0);
  CHECK(real(by_score.queries) < 0.8 * real(by_sign.queries));
}

TEST_CASE("a matcher that never errs gives its clusters on any scale, however rare the matches") {
  struct Scale {
    double other, match, width;
  };
  std::vector<Cluster> truth = indices(1500);
  for (const Cluster k : {3U, 50U}) {
    for (Item item = 0; item < truth.size(); ++item) truth[item] = item % k;
    for (const Scale scale : {Scale{0.01, 0.6, 0.39}, {0.02, 0.3, 0.15}, {0.55, 0.82, 0.17}}) {
      INFO("k ", k, ", others from ", scale.other);
      const Spread queries = over_seeds(15, [&](std::uint64_t seed) {
        const Result result = solve_seeded(
            truth.size(),
            [&](Item a, Item b) {
              const double along = Random(shifted(seed), Purpose::probes, pair_key(a, b)).uniform();
              return (truth[a] == truth[b] ? scale.match : scale.other) + scale.width * along;
            },
            {.seed = seed});
        return score(result.cluster, truth).misplaced == 0 ? real(result.queries) : INFINITY;
      });
      // Where strangers score high and matches are rare, the first scores can miss the cut.
      CHECK((queries.most < INFINITY || (k == 50 && scale.other > 0.5)));
      CHECK(queries.median < real((40 + 2 * k) * truth.size()));
    }
  }
}

TEST_CASE(
    "a list that was cut at a threshold holds only matches, and a list of neighbours does not") {
  Random random(shifted(1), Purpose::probes);
  std::vector<float> cut;
  std::vector<float> percents;
  std::vector<float> cosines;
  for (int row = 0; row < 5000; ++row) {
    cut.push_back(static_cast<float>(0.55 + 0.4 * random.uniform()));
    percents.push_back(static_cast<float>(80 + random.below(21)));
    cosines.push_back(
        static_cast<float>(0.55 + 0.15 * (random.uniform() + random.uniform() + random.uniform())));
  }
  const auto matches = [](std::span<const float> scores) {
    return std::ranges::count_if(face_values(scores), [](float nats) { return nats > 0; });
  };
  CHECK(matches(cut) == 5000);
  CHECK(matches(percents) == 5000);
  CHECK(matches(cosines) < 2500);
}

TEST_CASE("a weak model's probabilities keep their cut, and a similarity does not") {
  // Of 200 samples. Each lies evenly over the records' chances, and the unlikely stand for more.
  const auto shifts = [](std::size_t count, double offset) {
    int shifted_runs = 0;
    for (std::uint64_t seed = 1; seed <= 200; ++seed) {
      Random random(shifted(seed), Purpose::probes);
      std::vector<Scored> pairs;
      for (std::size_t i = 0; i < count; ++i) {
        const double nats = 12 * random.uniform() - 6;
        const double noise = 3 * (random.uniform() - random.uniform());
        pairs.push_back({level_of(offset + 0.3 * nats + noise), static_cast<float>(logistic(nats)),
                         nats < -4 ? 3.0F : 1.0F, true});
      }
      shifted_runs += Centring::among_look_alikes(pairs).shift() != 0 ? 1 : 0;
    }
    return shifted_runs;
  };
  CHECK(shifts(160, 0) < 15);
  CHECK(shifts(160, 2) > 170);
  CHECK(shifts(40, 0) < 20);
  CHECK(shifts(40, 4) > 150);
}
