// Clustering from a fixed or restricted set of pairs.
#include "refine/refine.hpp"

#include "simulation.hpp"
#include "support/numbers.hpp"

using namespace hearsay;
using namespace hearsay::refine;

namespace {

/// The pairs for which `listed` holds, answered "yes" with the chance that `rate` gives.
std::vector<AnsweredPair> table(Item n, const std::function<double(Item, Item)>& rate,
                                const std::function<bool(Item, Item)>& listed = {}) {
  std::vector<AnsweredPair> answers;
  for (Item a = 0; a < n; ++a) {
    for (Item b = a + 1; b < n; ++b) {
      if (listed && !listed(a, b)) continue;
      answers.push_back({a, b, says_yes(a, b, rate(a, b)) ? Answer::yes : Answer::no});
    }
  }
  return answers;
}

std::vector<Cluster> runs_of(Item n, Item size) {
  std::vector<Cluster> labels = indices(n);
  for (Cluster& label : labels) label /= size;
  return labels;
}

std::size_t disagreements(std::span<const AnsweredPair> answers, std::span<const Cluster> labels) {
  return u32(std::ranges::count_if(answers, [&](const AnsweredPair& pair) {
    return (labels[pair.a] == labels[pair.b]) != (pair.answer == Answer::yes);
  }));
}

}  // namespace

TEST_CASE("small clusters with many misses are recovered without k") {
  const auto answers = table(240, [](Item a, Item b) { return a / 20 == b / 20 ? 0.65 : 0.03; });
  const Refined refined = refine::cluster({.size = 240, .answers = answers, .listed = true});
  CHECK(score(refined.labels, runs_of(240, 20)).misplaced == 0);
  CHECK(std::abs(refined.rates.same_yes - 0.65) < 0.03);
}

TEST_CASE("weak answers give the clusters that they can, with honest confidences") {
  const auto answers = table(
      450, [](Item a, Item b) { return a / 150 == b / 150 ? 0.66 : 0.3; },
      [](Item a, Item b) { return says_yes(a, b, 0.07, 9); });
  const Refined refined = refine::cluster({.size = 450, .answers = answers, .listed = true});
  const Refined by_votes =
      refine::cluster({.size = 450, .answers = answers, .objective = Objective::disagreements});
  const Score found = score(refined.labels, runs_of(450, 150));
  CHECK(found.ari > score(by_votes.labels, runs_of(450, 150)).ari + 0.15);
  const double doubt = std::accumulate(refined.errors.begin(), refined.errors.end(), 0.0);
  CHECK(doubt > 0.7 * real(found.misplaced));
}

TEST_CASE("one false yes never joins two clusters") {
  for (const Item size : {3U, 4U, 10U}) {
    for (const bool only_link : {true, false}) {
      for (const Objective objective : {Objective::likelihood, Objective::disagreements}) {
        // With no answer against it, joining is what has the fewest disagreements.
        if (only_link && objective == Objective::disagreements) continue;
        INFO("size ", size, ", only link ", only_link);
        const auto same = [&](Item a, Item b) {
          return a / size == b / size || (a == 0 && b == size);
        };
        const auto answers = table(
            6 * size, [&](Item a, Item b) { return same(a, b) ? 1 : 0; },
            [&](Item a, Item b) { return !only_link || same(a, b) || b == a + 2 * size; });
        const Refined refined = refine::cluster({.size = std::size_t{6} * size,
                                                 .answers = answers,
                                                 .listed = true,
                                                 .objective = objective});
        CHECK(score(refined.labels, runs_of(6 * size, size)).misplaced == 0);
      }
    }
  }
}

TEST_CASE("confused clusters in a table are kept apart") {
  const auto answers = table(200, [](Item a, Item b) {
    return a / 40 == b / 40 ? 0.92 : b < 80 ? 0.55 : 0.05;
  });
  const Refined refined = refine::cluster({.size = 200, .answers = answers, .listed = true});
  CHECK(score(refined.labels, runs_of(200, 40)).misplaced <= 1);
}

TEST_CASE("small clusters that look alike in families are parted") {
  const Spread ari = over_seeds(21, [](std::uint64_t seed) {
    const auto answers = table(126, [&](Item a, Item b) {
      return says_yes(a, b, a / 6 == b / 6 ? 0.85 : a / 24 == b / 24 ? 0.3 : 0.02, seed) ? 1 : 0;
    });
    return score(refine::cluster({.size = 126, .answers = answers, .listed = true, .seed = seed})
                     .labels,
                 runs_of(126, 6))
        .ari;
  });
  CHECK(ari.median > 0.7);  // the families alone give 0.35
}

TEST_CASE("the fewest disagreements equal those found by enumeration") {
  constexpr Item n = 8;
  for (std::uint64_t seed = 0; seed < 10; ++seed) {
    const auto answers =
        table(n, [&](Item a, Item b) { return says_yes(a, b, 0.45, seed) ? 1 : 0; });
    std::size_t fewest = answers.size();
    std::vector<Cluster> labels(n);
    const std::function<void(Item, Cluster)> enumerate = [&](Item item, Cluster used) {
      if (item == n) fewest = std::min(fewest, disagreements(answers, labels));
      for (Cluster c = 0; item < n && c <= used; ++c) {
        labels[item] = c;
        enumerate(item + 1, std::max(used, c + 1));
      }
    };
    enumerate(0, 0);
    const Refined refined =
        refine::cluster({.size = n, .answers = answers, .objective = Objective::disagreements});
    CHECK(disagreements(answers, refined.labels) == fewest);
  }
}

TEST_CASE("only candidates are asked, the same ones on any number of threads") {
  PlantedSpec spec{.n = 3000, .miss = 0.1, .false_yes = 0.02, .labels = runs_of(3000, 6)};
  std::vector<Pair> candidates;
  for (Item a = 0; a < 3000; ++a) {
    for (Item b = a + 1; b < std::min(a + 12, 3000U); ++b) candidates.push_back({b, a});
  }
  PlantedOracle oracle(shifted(spec));
  Referee referee(oracle);
  const Result result = solve_seeded(3000, referee, {.threads = 1, .candidates = candidates});
  referee.judge(result.queries);
  CHECK(result.queries == u32(std::ranges::count_if(candidates, [&](Pair pair) {
          return referee.was_asked(pair.a, pair.b);
        })));
  CHECK(score(result.cluster, spec.labels).f1 > 0.99);
  CHECK((solve_planted(spec, {.threads = 3, .candidates = candidates}).cluster == result.cluster));
}

TEST_CASE("a budget spent on doubts beats a random share of the pairs") {
  std::vector<Pair> all;
  std::vector<Pair> quarter;
  for (const AnsweredPair& pair : table(240, [](Item, Item) { return 0.25; })) {
    all.push_back({pair.a, pair.b});
    if (pair.answer == Answer::yes) quarter.push_back(all.back());
  }
  double by_chance = 0;
  const Spread ari = over_seeds(3, [&](std::uint64_t seed) {
    const PlantedSpec spec{
        .n = 240, .miss = 0.25, .false_yes = 0.05, .seed = seed, .labels = runs_of(240, 12)};
    const Solved active =
        solve_refereed(spec, {.budget = quarter.size(), .seed = seed, .candidates = all});
    CHECK(active.queries <= quarter.size());
    by_chance += solve_planted(spec, {.seed = seed, .candidates = quarter}).score.ari / 3;
    return active.score.ari;
  });
  CHECK(ari.mean > 0.8);
  CHECK(ari.least > 0.65);
  CHECK(ari.mean > by_chance + 0.2);
}

TEST_CASE("a signed network whose groups are denser than the rest keeps them") {
  const Spread f1 = over_seeds(3, [](std::uint64_t seed) {
    const auto answers = table(
        4000, [](Item a, Item b) { return a / 100 == b / 100 ? 0.9 : 0.1; },
        [&](Item a, Item b) {
          return says_yes(a, b, a / 100 == b / 100 ? 0.16 : 0.001, 8 + seed);
        });
    const Refined refined = refine::cluster({.size = 4000, .answers = answers, .listed = true});
    return score(refined.labels, runs_of(4000, 100)).f1;
  });
  CHECK(f1.mean > 0.93);
  CHECK(f1.least > 0.85);
}

TEST_CASE("a graph that is searched in waves gives the same clusters on any number of threads") {
  constexpr Item n = 60000;
  std::vector<AnsweredPair> answers;
  Random random(shifted(1), Purpose::probes);
  for (Item a = 0; a < n; ++a) {
    for (Item b = a + 1; b < a / 12 * 12 + 12; ++b)
      answers.push_back({a, b, says_yes(a, b, 0.95) ? Answer::yes : Answer::no});
    for (Item far = 1; far <= 4; ++far)
      answers.push_back({a, (a + 6000 * far + random.below(5000)) % n, Answer::no});
  }
  std::vector<Labels> found;
  for (const unsigned threads : {1U, 2U}) {
    with_threads(threads, [&] {
      found.push_back(
          refine::cluster(
              {.size = n, .answers = answers, .objective = Objective::disagreements, .quick = true})
              .labels);
    });
  }
  CHECK((found[0] == found[1]));
  CHECK(disagreements(answers, found[0]) <= disagreements(answers, runs_of(n, 12)));
}
