// Short lists on a budget, and the ensemble that serves them.
#include "blind/explore/ensemble.hpp"
#include "simulation.hpp"

using namespace hearsay;

namespace {

PlantedSpec crowd(std::uint64_t n, std::uint32_t k, double error, std::uint64_t seed) {
  return {.n = n, .k = k, .miss = error, .false_yes = error, .seed = seed};
}

/// The same number of pairs, drawn at random.
double ari_of_random_pairs(const PlantedSpec& spec, std::size_t count) {
  std::vector<Pair> pairs;
  for (Item a = 0; a < spec.n; ++a) {
    for (Item b = 0; b < a; ++b) pairs.push_back({b, a});
  }
  Random(shifted(spec.seed), Purpose::probes).shuffle(pairs);
  pairs.resize(count);
  return solve_planted(spec, {.rounds = 1, .candidates = pairs}).score.ari;
}

}  // namespace

TEST_CASE("on a small budget, chosen pairs beat random ones, and the run knows its errors") {
  for (const std::uint64_t budget : {400U, 800U}) {
    const Spread lead = over_seeds(6, [&](std::uint64_t seed) {
      const PlantedSpec spec = crowd(100, 10, 0.05, seed);
      const Solved solved = solve_refereed(spec, {.budget = budget, .rounds = 15, .seed = seed});
      double expected = 0;
      for (const float confidence : solved.confidence) expected += 1 - confidence;
      CHECK(real(solved.score.misplaced) <= 2 * expected + 8);
      CHECK(expected <= 2 * real(solved.score.misplaced) + 8);
      return solved.score.ari - ari_of_random_pairs(spec, budget);
    });
    CHECK(lead.mean > 0.25);
    CHECK(lead.least > 0);
  }
}

TEST_CASE("without a budget, a short list takes a fraction of its pairs, in few rounds or many") {
  for (const std::uint64_t rounds : {8U, 15U, 1000U}) {
    const Spread misplaced = over_seeds(4, [&](std::uint64_t seed) {
      const Solved solved =
          solve_refereed(crowd(180, 5, 0.05, seed), {.rounds = rounds, .seed = seed});
      CHECK(solved.per_item() < 14);  // all pairs are 89.5
      return solved.score.misplaced;
    });
    CHECK(misplaced.mean <= 1);
    CHECK(misplaced.most <= 3);
  }
}

TEST_CASE("a run that is stopped has used its answers") {
  const Spread ari = over_seeds(4, [](std::uint64_t seed) {
    std::uint64_t asked = 0;
    const Solved solved =
        solve_planted(crowd(150, 4, 0.05, seed),
                      {.seed = seed,
                       .on_progress = [&](const Progress& now) { asked = now.queries; },
                       .should_stop = [&] { return asked > 450; }});
    CHECK(solved.status == Status::stopped);
    return solved.score.ari;
  });
  CHECK(ari.mean > 0.6);
  CHECK(ari.least > 0.3);
}

TEST_CASE("under a budget, -k places every item in one of so many clusters") {
  const Solved solved = solve_refereed(crowd(120, 4, 0.05, 1), {.k = 4, .budget = 300});
  CHECK(solved.clusters == 4);
  CHECK(solved.unresolved == 0);
  CHECK(!solved.warned("do not fit"));
}

TEST_CASE("a long list under both caps confirms some items, and does not half ask them all") {
  const Spread ari = over_seeds(3, [](std::uint64_t seed) {
    return solve_refereed(crowd(4000, 5, 0.1, seed), {.budget = 24'000, .rounds = 15, .seed = seed})
        .score.ari;
  });
  CHECK(ari.mean > 0.45);
  CHECK(ari.least > 0.3);
}

TEST_CASE("an ensemble's chances are those of the posterior") {
  // Two items have a yes, and a third has a no from each. The rates are as good as known.
  const blind::Presumption presumed{{9e4, 1e5}, {1e4, 1e5}, 2};
  blind::Ensemble ensemble(std::vector(3, alone), presumed, shifted(1));
  const std::vector<AnsweredPair> answers{
      {0, 1, Answer::yes}, {0, 2, Answer::no}, {1, 2, Answer::no}};
  ensemble.update(answers, 200);
  // With two clusters the prior is 0.4 for "all one", and 0.2 for each split. One cluster is 1.04
  // times as likely beforehand as two, and allows only the first.
  const double all_one = (0.4 + 1.04) * 0.9 * 0.1 * 0.1;
  const double as_heard = 0.2 * 0.9 * 0.9 * 0.9;
  const double otherwise = 0.2 * 0.1 * 0.1 * 0.9;
  const double total = all_one + as_heard + 2 * otherwise;
  CHECK(std::abs(ensemble.together(0)[1] - (all_one + as_heard) / total) < 0.01);
  CHECK(std::abs(ensemble.together(0)[2] - (all_one + otherwise) / total) < 0.02);
}

TEST_CASE(
    "an ensemble parts two clusters that it starts with as one, and keeps one that is whole") {
  for (const Item clusters : {1U, 2U}) {
    std::vector<AnsweredPair> answers;
    for (Item a = 0; a < 60; ++a) {
      for (Item b = 0; b < a; ++b)
        answers.push_back(
            {a, b, static_cast<Answer>(says_yes(a, b, (a - b) % clusters == 0 ? 0.9 : 0.1))});
    }
    blind::Ensemble ensemble(std::vector<Cluster>(60), {}, shifted(1));
    ensemble.update(answers);
    const std::vector<Cluster> labels = ensemble.estimate().labels;
    for (Item item = 0; item < 60; ++item) CHECK(labels[item] == item % clusters);
  }
}
