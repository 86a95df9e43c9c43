// No answers, or far too few to confirm the joins.
#include "people.hpp"

using namespace hearsay;

namespace {

Solved solve_people(People list, std::uint64_t budget, double error = 0.02) {
  list.spec.miss = list.spec.false_yes = error;
  return solve_planted(list.spec, {.budget = budget, .seed = list.spec.seed, .texts = list.texts});
}

}  // namespace

TEST_CASE("with no answer, households stay apart and the run knows about how wrong it is") {
  const Spread f1 = over_seeds(4, [](std::uint64_t seed) {
    const Solved solved = solve_people({2000, 5, 0.15, seed}, 0);
    CHECK(solved.queries == 0);
    CHECK(solved.status == Status::complete);
    CHECK(solved.warnings.empty());
    CHECK_FALSE((solved.measured.same || solved.measured.different));
    CHECK(real(solved.score.misplaced) < 15 + 3 * solved.expected_misplaced);
    return solved.score.f1;
  });
  CHECK(f1.mean > 0.92);
  CHECK(f1.least > 0.88);
}

TEST_CASE("a hundred answers buy a model, and more make the result no worse") {
  double before = 0;
  for (const std::uint64_t budget : {0U, 30U, 100U, 300U}) {
    const Spread f1 = over_seeds(4, [&](std::uint64_t seed) {
      return solve_people({2500, 3, 0.3, seed}, budget).score.f1;
    });
    INFO("a budget of ", budget);
    CHECK(f1.mean > before - 0.01);
    CHECK(f1.least > (budget >= 100 ? 0.95 : 0.8));
    before = f1.mean;
  }
}

TEST_CASE("rows that were entered twice, letter for letter, are joined on any budget") {
  for (const std::uint64_t budget : {0U, 1U, 20U, 100U}) {
    INFO("a budget of ", budget);
    CHECK(over_seeds(3, [&](std::uint64_t seed) {
            return solve_people({3000, 30, 0, seed}, budget, 0).score.recall;
          }).least == 1);
  }
}

TEST_CASE("a thousand copies of one record do not grow apart by their false noes") {
  const Spread largest = over_seeds(12, [](std::uint64_t seed) {
    Records list(mostly_unique(600, 50), 0.1, seed);
    list.texts.resize(list.spec.n += 1000, "acme drill");
    list.spec.labels.resize(list.spec.n, 600);
    return real(solve_planted(list.spec, {.seed = seed, .texts = list.texts}).sizes[0]);
  });
  CHECK(largest.least > 950);
}

TEST_CASE("a record without text is doubted as often as the others have a duplicate") {
  Records list(mostly_unique(1200, 400), 0);
  for (std::size_t item = 0; item < list.texts.size(); item += 3) list.texts[item].clear();
  const Solved solved = solve_planted(list.spec, {.texts = list.texts});
  CHECK(solved.score.misplaced > 150);
  CHECK(real(solved.score.misplaced) < 2 * solved.expected_misplaced);
  CHECK(solved.confidence[0] < 0.8);
}

TEST_CASE("so is one that says next to nothing") {
  Records list(mostly_unique(1200, 400), 0);
  for (std::size_t item = 0; item < list.texts.size(); item += 10) list.texts[item] = "unknown";
  const Solved solved = solve_planted(list.spec, {.texts = list.texts});
  CHECK(solved.score.misplaced > 40);
  CHECK(real(solved.score.misplaced) < 4 * solved.expected_misplaced);
}

TEST_CASE(
    "no cluster has two records of a clean file or two values of --within, whatever is answered") {
  for (std::uint64_t seed = 1; seed <= 12; ++seed) {
    Random random(shifted(seed), Purpose::refine);
    const Records list(std::vector<std::size_t>(60, 6), 0.2, seed);
    Files files;
    for (const std::uint64_t end : {100U, 250U, 360U}) files.add(end);
    const auto clean = u32(random.below(8));
    std::vector<std::uint32_t> values(360 * (seed % 3));
    std::ranges::generate(values, [&] { return u32(random.below(3)); });
    const Constraints constraints(360, files, clean, values);
    PlantedOracle oracle(shifted(list.spec));
    Referee referee(oracle);
    const Outcome outcome = solve_in_context(
        360, referee,
        {.budget = std::array<std::uint64_t, 4>{0, 40, 400, 9000}[seed % 4], .texts = list.texts},
        {.constraints = constraints});
    referee.judge(outcome.queries);
    CHECK(outcome.clusters < 330);
    std::size_t breaches = 0;
    for (Item a = 0; a < 360; ++a) {
      for (Item b = 0; b < a; ++b) {
        bool is_barred = files.of(a) == files.of(b) && (clean >> files.of(a) & 1) != 0;
        for (std::size_t c = 0, width = seed % 3; c < width; ++c)
          is_barred |= values[a * width + c] * values[b * width + c] == 2;
        breaches +=
            is_barred && (outcome.cluster[a] == outcome.cluster[b] || referee.was_asked(a, b)) ? 1U
                                                                                               : 0U;
      }
    }
    CHECK(breaches == 0);
  }
}
