// The guided engine on lists of records, most of which have no duplicate.
#include "lists.hpp"

using namespace hearsay;

TEST_CASE("a list without duplicates costs under a question a record, and says so") {
  for (const double error : {0.0, 0.1}) {
    std::size_t clean = 0;
    const Spread misplaced = over_seeds(15, [&](std::uint64_t seed) {
      const Records list(mostly_unique(1000, 0), error, seed);
      const Solved solved = solve_refereed(list.spec, {.seed = seed, .texts = list.texts});
      clean += solved.per_item() < 1 && solved.unresolved == 0 &&
                       solved.warned("few items have a duplicate")
                   ? 1U
                   : 0U;
      return solved.score.misplaced;
    });
    // Now and then the first false yeses pass for duplicates.
    CHECK(clean >= (error == 0 ? 15 : 9));
    CHECK(misplaced.median <= 5);
    CHECK(misplaced.most <= 2000 * error);
  }
}

TEST_CASE("rare duplicates are all found by a flawless judge") {
  for (std::uint64_t seed = 1; seed <= 8; ++seed) {
    const Records list(mostly_unique(600, 3 * seed), 0, seed);
    const Solved solved = solve_refereed(list.spec, {.seed = seed, .texts = list.texts});
    CHECK(solved.score.misplaced == 0);
    CHECK(solved.per_item() < 1);
  }
}

TEST_CASE("false yeses do not become false merges, and being alone can be sure") {
  for (const std::size_t copied : {30U, 120U}) {
    const Spread f1 = over_seeds(20, [&](std::uint64_t seed) {
      const Records list(mostly_unique(600, copied), 0.05, seed);
      return solve_refereed(list.spec, {.seed = seed, .texts = list.texts}).score.f1;
    });
    CHECK(f1.median > 0.93);
    CHECK(f1.mean > 0.88);
    CHECK(f1.least > 0.4);
    const Records list(mostly_unique(600, copied), 0.05);
    const Solved solved = solve_refereed(list.spec, {.texts = list.texts});
    CHECK(solved.per_item() < 2);
    std::size_t surely_alone = 0;
    for (Item item = 0; item < list.spec.n; ++item) {
      if (solved.confidence[item] < 0.99F || solved.sizes[solved.cluster[item]] > 1) continue;
      ++surely_alone;
      CHECK(list.spec.labels[item] >= copied);
    }
    CHECK(surely_alone > 100);
  }
}

TEST_CASE("the result is good wherever a budget or a stop ends the run") {
  const Records list(mostly_unique(1000, 1000), 0.02);
  double before = 0;
  for (const std::uint64_t budget : {700U, 1200U, 2000U}) {
    const Solved solved = solve_refereed(list.spec, {.budget = budget, .texts = list.texts});
    CHECK(solved.score.f1 > std::max(0.85, before - 0.02));
    before = solved.score.f1;
  }
  std::uint64_t asked = 0;
  const Solved stopped =
      solve_planted(list.spec, {.on_progress = [&](const Progress& now) { asked = now.queries; },
                                .should_stop = [&] { return asked > 700; },
                                .texts = list.texts});
  CHECK(stopped.status == Status::stopped);
  CHECK(stopped.score.f1 > 0.85);
}

TEST_CASE("a budget far below the number of joins goes to the doubtful ones") {
  const Spread f1 = over_seeds(15, [](std::uint64_t seed) {
    const Records list(std::vector<std::size_t>(100, 12), 0.05, seed);
    return solve_refereed(list.spec, {.budget = 120, .seed = seed, .texts = list.texts}).score.f1;
  });
  CHECK(f1.mean > 0.97);
  CHECK(f1.least > 0.5);
}

TEST_CASE("candidates never join groups that have no pair between them") {
  for (const Cluster groups : {3U, 20U}) {
    PlantedSpec spec{.n = std::uint64_t{40} * groups, .miss = 0.1, .false_yes = 0.1};
    std::vector<Pair> pairs;
    for (Item a = 0; a < spec.n; ++a) {
      spec.labels.push_back(a % groups);
      for (Item b = a % groups; b < a; b += groups) {
        if (says_yes(a, b, 0.5, 7)) pairs.push_back({a, b});
      }
    }
    const Score score = solve_refereed(spec, {.candidates = pairs}).score;
    CHECK(score.precision == 1);
    CHECK(score.recall > 0.95);
  }
}

TEST_CASE("a higher worth buys more, and a goal is pursued as far as questions reach") {
  const Records list(std::vector<std::size_t>(100, 8), 0.15);
  const Solved cheap = solve_refereed(list.spec, {.texts = list.texts, .worth = 10});
  const Solved dear = solve_refereed(list.spec, {.texts = list.texts, .worth = 1e5});
  CHECK(cheap.queries < dear.queries / 2);
  CHECK(dear.expected_misplaced < cheap.expected_misplaced);
  CHECK(cheap.ending.questions > 0);

  const Records pairs(mostly_unique(300, 100), 0.1);
  const Solved pursued =
      solve_refereed(pairs.spec, {.expected_errors = 1e-6, .texts = pairs.texts});
  CHECK(pursued.ending.reason == Ending::beyond_questions);
  CHECK(pursued.queries > solve_planted(pairs.spec, {.texts = pairs.texts}).queries);
  CHECK(pursued.per_item() < 25);
}

TEST_CASE("graded answers cluster a list as plain ones do") {
  const Spread misplaced = over_seeds(7, [](std::uint64_t seed) {
    const Records list(std::vector<std::size_t>(150, 4), 0, seed);
    const auto grade = [&](Item a, Item b) {
      const bool same = list.spec.labels[a] == list.spec.labels[b];
      return says_yes(a, b, 0.1, seed) ? (same ? 0.45 : 0.55) : same ? 0.9 : 0.1;
    };
    return score(solve_seeded(list.spec.n, grade, {.texts = list.texts}).cluster, list.spec.labels)
        .misplaced;
  });
  CHECK(misplaced.mean <= 3);
  CHECK(misplaced.most <= 12);  // of 600
}

TEST_CASE("in a list of six, a yes joins two records that are merely alike") {
  const std::vector<std::string> texts{"Orla Venn",  "Orla Venn", "Tam Brisk",
                                       "Tam Brisck", "Ada Lund",  "Noor Hale"};
  CHECK(solve_refereed({.n = 6, .labels = {0, 0, 1, 1, 2, 3}}, {.texts = texts}).score.misplaced ==
        0);
}
