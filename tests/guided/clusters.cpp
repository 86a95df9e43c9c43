// The guided engine where clusters are large.
#include "lists.hpp"

using namespace hearsay;

TEST_CASE(
    "a hundred clusters take ten queries an item on any number of threads, and a goal makes them "
    "exact") {
  const Blobs blobs(std::vector<std::size_t>(100, 30), 0.1, 0.6);
  const Solved one = solve_refereed(blobs.spec, {.threads = 1, .vectors = blobs.vectors});
  const Spread misplaced = over_seeds(4, [](std::uint64_t seed) {
    const Blobs own(std::vector<std::size_t>(100, 30), 0.1, 0.6, seed);
    return solve_planted(own.spec, {.seed = seed, .vectors = own.vectors}).score.misplaced;
  });
  CHECK(misplaced.mean <= 5);  // of 3,000
  CHECK(misplaced.most <= 12);
  CHECK(solve_planted(blobs.spec, {.expected_errors = 0.1, .vectors = blobs.vectors})
            .score.misplaced == 0);
  CHECK(one.per_item() < 10);
  CHECK(one.hint_quality.value_or(0) > 0.6);
  CHECK(solve_planted(blobs.spec, {.threads = 2, .vectors = blobs.vectors}).cluster == one.cluster);
}

TEST_CASE("clusters of one and of a thousand are found in one run") {
  std::vector<std::size_t> sizes{1000, 300};
  for (std::size_t c = 0; c < 400; ++c) sizes.push_back(1 + c % 4);
  const Blobs blobs(sizes, 0.02, 0.25);
  const Solved solved = solve_refereed(blobs.spec, {.vectors = blobs.vectors});
  CHECK(real(solved.score.misplaced) < std::min(25.0, 3 * solved.expected_misplaced + 5));
  CHECK(solved.per_item() < 10);
}

TEST_CASE("useless hints cost little, and never correctness") {
  Blobs blobs(std::vector<std::size_t>(8, 600), 0.1, 0.3);
  Random(shifted(2), Purpose::probes).shuffle(blobs.spec.labels);
  const Solved solved = solve_refereed(blobs.spec, {.vectors = blobs.vectors});
  CHECK(solved.score.misplaced == 0);
  CHECK(solved.warned("did without them"));
  CHECK(solved.per_item() < 1.15 * solve_planted(blobs.spec).per_item());
}

TEST_CASE("hints that join clusters in pairs, or split each, mislead no result") {
  for (const bool joins : {true, false}) {
    const Spread misplaced = over_seeds(7, [&](std::uint64_t seed) {
      Blobs blobs(std::vector<std::size_t>(20, 100), 0.1, 0.2, seed);
      for (Item item = 0; item < blobs.spec.n; ++item) {
        Cluster& label = blobs.spec.labels[item];
        label = joins ? 2 * label + item % 2 : label / 2;
      }
      return solve_refereed(blobs.spec, {.seed = seed, .vectors = blobs.vectors}).score.misplaced;
    });
    CHECK(misplaced.least == 0);
    CHECK(misplaced.median <= 2);
    // A few runs in twenty never ask across the halves of a cluster.
    CHECK(misplaced.most <= (joins ? 20 : 1020));
  }
}

TEST_CASE("a run with hints keeps its caps, and is useful within them") {
  const Blobs blobs(std::vector<std::size_t>(60, 30), 0.1, 0.4);
  const Solved cheap =
      solve_refereed(blobs.spec, {.budget = 4 * blobs.spec.n, .vectors = blobs.vectors});
  CHECK(cheap.queries <= 4 * blobs.spec.n);
  CHECK(cheap.score.ari > 0.9);
  for (const std::uint64_t rounds : {6U, 15U}) {
    const Solved quick = solve_refereed(blobs.spec, {.rounds = rounds, .vectors = blobs.vectors});
    CHECK(quick.rounds <= rounds);
    CHECK(quick.score.ari > (rounds == 15 ? 0.95 : 0.5));
  }
}

// The answers also fit one cluster whose unlike members are often missed, so some runs join them.
TEST_CASE("two clusters that the oracle takes for one about half the time mostly stay two") {
  const Blobs blobs(std::vector<std::size_t>(10, 150), 0, 0.3);
  const std::vector<Cluster>& truth = blobs.spec.labels;
  for (const std::pair<double, int>& trial : {std::pair(0.5, 7), std::pair(0.6, 4)}) {
    const double confusion = trial.first;
    const auto oracle = [&](Item a, Item b) {
      return says_yes(a, b,
                      truth[a] == truth[b]           ? 0.9
                      : truth[a] / 2 == truth[b] / 2 ? confusion
                                                     : 0.1);
    };
    int right = 0;
    for (std::uint64_t seed = 1; seed <= 8; ++seed) {
      const Result result =
          solve_seeded(blobs.spec.n, oracle, {.seed = seed, .vectors = blobs.vectors});
      right += score(result.cluster, truth).misplaced <= 2 ? 1 : 0;
    }
    CHECK(right >= trial.second);
  }
}

TEST_CASE("a list that is nearly all one cluster is not taken for noise") {
  std::vector<std::size_t> sizes(20, 1);
  sizes[0] = 400;
  const Spread misplaced = over_seeds(9, [&](std::uint64_t seed) {
    const Records list(sizes, 0.1, seed);
    return solve_refereed(list.spec, {.seed = seed, .texts = list.texts}).score.misplaced;
  });
  CHECK(misplaced.median <= 2);
  CHECK(misplaced.most <= 20);
}

TEST_CASE("a short list whose most similar pairs all differ still gets its clusters") {
  std::vector<std::string> texts;
  for (std::size_t number = 0; number < 20; ++number) {
    for (const char* word : {"alpha ", "bravo ", "x "})
      texts.push_back(word + std::to_string(number));
  }
  const Result result =
      solve_seeded(texts.size(), [](Item a, Item b) { return a % 3 == b % 3; }, {.texts = texts});
  CHECK(result.clusters == 3);
}
