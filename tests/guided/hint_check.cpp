// When the hints are kept, when the run goes on without them, and when the oracle is refused.
#include "lists.hpp"

using namespace hearsay;

namespace {

/// Each true pair among four random ones an item, with scores that are distances.
struct Listed {
  explicit Listed(const Records& list) {
    Random random(shifted(list.spec.seed), Purpose::hints);
    for (Item a = 0; a < list.spec.n; ++a) {
      for (Item b = 0; b < a; ++b) {
        const bool same = list.spec.labels[a] == list.spec.labels[b];
        if (!same && random.below(list.spec.n) >= 8) continue;
        pairs.push_back({a, b});
        distances.push_back(static_cast<float>((same ? 0 : 0.5) + random.uniform() / 3));
      }
    }
  }
  std::vector<Pair> pairs;
  std::vector<float> distances;
};

}  // namespace

TEST_CASE("an oracle that answers 1 for different is refused early, with hints and without") {
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    const Records list(std::vector<std::size_t>(5, 80), 0, seed);
    for (const Options& options : {Options{.texts = list.texts}, Options{}}) {
      std::size_t asked = 0;
      const auto differ = [&](Item a, Item b) {
        ++asked;
        return says_yes(a, b, list.spec.labels[a] == list.spec.labels[b] ? 0.05 : 0.95, seed);
      };
      CHECK_THROWS_WITH_AS(void(solve_seeded(list.spec.n, differ, options)),
                           doctest::Contains("1 for \"different\""), OracleError);
      CHECK(asked < 1200);
    }
  }
}

TEST_CASE("an oracle that says yes to everything is refused") {
  const Records list(mostly_unique(500, 50), 0);
  CHECK_THROWS_WITH_AS(
      void(solve_seeded(list.spec.n, [](Item, Item) { return true; }, {.texts = list.texts})),
      doctest::Contains("yes to every pair"), OracleError);
}

TEST_CASE("known matches that the hints do not list are no random sample") {
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    Records list(mostly_unique(1500, 300), 0, seed);
    const Records others(mostly_unique(list.spec.n, 0), 0, seed + 100);
    std::vector<AnsweredPair> known;
    for (Cluster entity = 0; entity < 100; ++entity) {
      const auto first = std::ranges::find(list.spec.labels, entity);
      const Item b =
          u32(std::find(first + 1, list.spec.labels.end(), entity) - list.spec.labels.begin());
      list.texts[b] = others.texts[b];
      known.push_back({u32(first - list.spec.labels.begin()), b, Answer::yes});
    }
    const Solved solved = solve_refereed(list.spec, {.known = known, .texts = list.texts});
    CHECK(solved.method == Method::guided);
    CHECK(solved.per_item() < 3);
  }
}

TEST_CASE("small clusters are found beside one that holds most of the items") {
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    std::vector<std::size_t> sizes = mostly_unique(1000, 200);
    sizes.push_back(3000);
    const Records list(sizes, 0.05, seed);
    const Solved solved = solve_refereed(list.spec, {.seed = seed, .texts = list.texts});
    CHECK(solved.score.misplaced < 40);
    CHECK(solved.per_item() < 10);
  }
}

TEST_CASE("a list without scores is not given up, and one with distances is refused") {
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    const Records list(mostly_unique(600, 200), 0, seed);
    const Listed listed(list);
    CHECK(solve_refereed(list.spec, {.seed = seed, .similar = listed.pairs}).score.misplaced < 20);
    for (const Options& options :
         {Options{.similar = listed.pairs, .similar_scores = listed.distances},
          Options{.candidates = listed.pairs, .candidate_scores = listed.distances}}) {
      CHECK_THROWS_WITH_AS(solve_planted(list.spec, options),
                           doctest::Contains("--scores distances"), OracleError);
    }
  }
}

TEST_CASE("without hints, a search that meets no yes ends early") {
  const Records list(mostly_unique(3000, 100), 0);
  const Solved solved = solve_refereed(list.spec);
  CHECK(solved.queries < 100'000);
  CHECK(solved.warned("give hints"));
}

TEST_CASE("one answer measures one rate") {
  const Records list(mostly_unique(200, 40), 0);
  const Solved solved = solve_planted(list.spec, {.budget = 1, .texts = list.texts});
  CHECK(solved.measured.same != solved.measured.different);
}

TEST_CASE("the most similar pairs are asked, though the model takes them all for look-alikes") {
  PlantedSpec spec{.n = 60};
  std::vector<std::string> texts;
  for (Item item = 0; item < spec.n; ++item) {
    spec.labels.push_back(item % 3);
    texts.push_back(std::array{"alpha ", "bravo ", "delta "}[item % 3] + std::to_string(item + 1));
  }
  const Spread misplaced = over_seeds(40, [&](std::uint64_t seed) {
    return solve_planted(spec, {.seed = seed, .texts = texts}).score.misplaced;
  });
  CHECK(misplaced.most == 0);
}
