// Record matching: lists of near neighbours, with scores, answers or both.
#include "simulation.hpp"
#include "support/numbers.hpp"
#include "support/random.hpp"

using namespace hearsay;

namespace {

/// Clusters of 1 to 6 and two of 150, in a row. Each item lists four drawn from its own cluster,
/// and four of the items that follow the cluster.
struct Records {
  std::vector<Cluster> truth;
  std::vector<Pair> pairs;
  std::vector<float> scores;

  explicit Records(std::uint64_t seed) {
    Random random(seed, Purpose::probes);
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
    return solve(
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
    const Records records(seed);
    CHECK(score(records.solve_with(0, {.seed = seed}).cluster, records.truth).misplaced == 0);
  }
}

TEST_CASE("clusters far larger than the neighbour list survive noise") {
  const Records records(1);
  CHECK(records.f1(records.solve_with(0.05, {})) > 0.97);
  CHECK(records.f1(records.solve_with(0.15, {})) > 0.85);
}

TEST_CASE("scores make a quarter of the list go further") {
  const Records records(2);
  const std::uint64_t budget = records.pairs.size() / 4;
  const Result scored =
      records.solve_with(0.05, {.budget = budget, .candidate_scores = records.scores});
  CHECK(scored.queries <= budget);
  CHECK(records.f1(scored) > 0.95);
  CHECK(records.f1(scored) > records.f1(records.solve_with(0.05, {.budget = budget})));
}

TEST_CASE("certain answers are obeyed against all others, and contradictory ones are refused") {
  const auto same = [](Item a, Item b) { return a % 3 == b % 3; };
  std::vector<AnsweredPair> certain{{0, 3, Answer::no}, {1, 2, Answer::yes}};
  const Result result = solve(300, same, {.certain = certain});
  CHECK(result.cluster[0] != result.cluster[3]);
  CHECK(result.cluster[1] == result.cluster[2]);
  CHECK(result.cluster[4] == result.cluster[7]);

  certain.insert(certain.end(), {{0, 9, Answer::yes}, {9, 3, Answer::yes}});
  CHECK_THROWS_AS((void)solve(300, same, {.certain = certain}), InputError);
}

TEST_CASE("a function's scores are graded answers, and save queries") {
  const auto matcher = [](Item a, Item b) {
    double sum = a % 4 == b % 4 ? 0.85 : -0.85;  // and about a standard normal on top
    for (std::uint64_t draw = 0; draw < 16; ++draw) sum += says_yes(a, b, 0.5, draw) ? 0.25 : -0.25;
    return logistic(3 * sum);
  };
  std::vector<Cluster> truth = indices(8000);
  for (Cluster& label : truth) label %= 4;
  const Result by_score = solve(truth.size(), matcher);
  const Result by_sign = solve(truth.size(), [&](Item a, Item b) { return matcher(a, b) > 0.5; });
  CHECK(score(by_score.cluster, truth).misplaced == 0);
  CHECK(real(by_score.queries) < 0.8 * real(by_sign.queries));
}
