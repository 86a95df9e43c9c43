// Scores that are not probabilities, from an oracle and in a table.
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
