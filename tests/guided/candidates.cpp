// Candidates that are lists of near neighbours, with and without scores.
#include "simulation.hpp"
#include "support/numbers.hpp"
#include "support/random.hpp"

using namespace hearsay;

namespace {

/// Clusters of 1 to 6 and two of 150, in a row. Each item lists four drawn from its own cluster,
/// and four of the items that follow the cluster.
struct Neighbourhoods {
  std::vector<Cluster> truth;
  std::vector<Pair> pairs;
  std::vector<float> scores;

  explicit Neighbourhoods(std::uint64_t seed) {
    Random random(shifted(seed), Purpose::probes);
    std::vector<Item> starts;
    for (Cluster c = 0; c < 400; ++c) {
      starts.push_back(u32(truth.size()));
      truth.resize(truth.size() + (c % 200 == 7 ? 150 : 1 + random.below(6)), c);
    }
    starts.push_back(n());
    for (Item a = 0; a < n(); ++a) {
      const Item begin = starts[truth[a]];
      const Item end = starts[truth[a] + 1];
      if (a > begin) add(a, a - 1, random);
      for (int draw = 0; draw < 4; ++draw) {
        add(a, begin + u32(random.below(end - begin)), random);
        add(a, (end + u32(random.below(20))) % n(), random);
      }
    }
  }

  [[nodiscard]] Item n() const { return u32(truth.size()); }
  [[nodiscard]] Result solve_with(double error, Options options) const {
    options.candidates = pairs;
    return solve_seeded(
        n(),
        [&](Item a, Item b) { return says_yes(a, b, truth[a] == truth[b] ? 1 - error : error); },
        options);
  }
  [[nodiscard]] double f1(const Result& result) const { return score(result.cluster, truth).f1; }

 private:
  void add(Item a, Item b, Random& random) {
    if (a == b) return;
    pairs.push_back({a, b});
    scores.push_back(
        static_cast<float>((truth[a] == truth[b] ? 0.45 : 0.25) + real(random.below(300)) / 1000));
  }
};

}  // namespace

TEST_CASE("with perfect answers, a list gives its connected components") {
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    const Neighbourhoods records(seed);
    CHECK(score(records.solve_with(0, {.seed = seed}).cluster, records.truth).misplaced == 0);
  }
}

TEST_CASE("clusters far larger than the neighbour list survive noise") {
  const auto f1_at = [](double error, std::size_t seeds) {
    return over_seeds(seeds, [&](std::uint64_t seed) {
      const Neighbourhoods records(seed);
      return records.f1(records.solve_with(error, {.seed = seed}));
    });
  };
  const Spread usual = f1_at(0.05, 7);
  CHECK(usual.median > 0.97);
  CHECK(usual.least > 0.7);
  // At this rate about half of the runs take all yeses for noise.
  CHECK(f1_at(0.15, 13).most > 0.85);
}

TEST_CASE("scores make a quarter of the list go further") {
  const Neighbourhoods records(2);
  const std::uint64_t budget = records.pairs.size() / 4;
  const Result scored =
      records.solve_with(0.05, {.budget = budget, .candidate_scores = records.scores});
  CHECK(scored.queries <= budget);
  CHECK(records.f1(scored) > 0.95);
  CHECK(records.f1(scored) > records.f1(records.solve_with(0.05, {.budget = budget})));
}

TEST_CASE("false yeses at every score are not taken for duplicates") {
  constexpr Item n = 1000;
  constexpr std::uint64_t seeds = 100;
  std::uint64_t queries = 0;
  const Spread misplaced = over_seeds(seeds, [&](std::uint64_t seed) {
    Random random(shifted(seed), Purpose::probes);
    std::vector<Pair> pairs;
    std::vector<float> scores;
    for (Item a = 0; a < n; ++a) {
      for (Item step = 1; step <= 8; ++step) {
        pairs.push_back({a, (a + step) % n});
        // As with the cosines of a list without duplicates, a few scores are high.
        scores.push_back(static_cast<float>(0.1 + 0.6 * std::pow(random.uniform(), 3)));
      }
    }
    const Solved solved =
        solve_refereed({.n = n, .miss = 0.1, .false_yes = 0.1, .seed = seed, .labels = indices(n)},
                       {.seed = seed, .candidates = pairs, .candidate_scores = scores});
    queries += solved.queries;
    return solved.score.misplaced;
  });
  CHECK(misplaced.mean <= 5);
  CHECK(misplaced.most <= n / 5);
  CHECK(queries < n * seeds / 2);
}

TEST_CASE("a single false candidate does not join two large clusters") {
  constexpr Item n = 3000;
  constexpr Item size = 100;
  std::vector<Cluster> truth(n);
  for (Item item = 0; item < n; ++item) truth[item] = item / size;
  const Spread misplaced = over_seeds(5, [&](std::uint64_t seed) {
    Random random(shifted(seed), Purpose::probes);
    std::vector<Pair> pairs;
    std::vector<float> scores;
    const auto add = [&](Item a, Item b) {
      pairs.push_back({a, b});
      scores.push_back(static_cast<float>(0.3 + 0.6 * random.uniform()));
    };
    for (Item a = 0; a < n; ++a) {
      for (int draw = 0; draw < 12; ++draw)
        add(a, a / size * size + (a + 1 + u32(random.below(size - 1))) % size);
    }
    for (Item a = 0; a < 6 * size; a += 2 * size) add(a, a + size);
    const Solved solved =
        solve_refereed({.n = n, .miss = 0.1, .seed = seed, .labels = truth},
                       {.seed = seed, .candidates = pairs, .candidate_scores = scores});
    return solved.score.misplaced;
  });
  CHECK(misplaced.median < size / 10);
  CHECK(misplaced.most < size);  // which one such join would misplace
}
