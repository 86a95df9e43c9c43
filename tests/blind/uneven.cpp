// Oracles that err on the same items, and the audit.
#include "finish/finish.hpp"
#include "sandbox.hpp"
#include "simulation.hpp"

using namespace hearsay;

namespace {

/// Also leaves `sure` with the number of items that are misplaced at a confidence of 0.99 or more.
void solve_uneven(Sandbox& box, const std::string& keys) {
  box.ok(R"(hearsay solve -n 30000 --plugin "$BUILD/tests/uneven.so" --no-journal --out run \
    --plugin-arg k=10,error=0.1,truth=truth.csv,)" +
         keys + R"( && hearsay score run/clusters.csv truth.csv >score.json
    paste -d, run/clusters.csv truth.csv | awk -F, 'NR > 1 && $3 >= 0.99 { n[$2]++; if (++both[$2, $5] > most[$2]) most[$2]++ }
      END { for (c in n) wrong += n[c] - most[c]; print wrong }' >sure)");
}

double placed_wrongly(Sandbox& box) {
  return std::stod(box.json("score.json", "/misplaced")) - box.figure("run", "/unresolved");
}

/// Audits a claim of full confidence in the truth, with every `period`-th item moved.
Outcome audited(Item period, std::uint64_t seed) {
  const PlantedSpec spec{.n = 50000, .k = 10, .miss = 0.1, .false_yes = 0.1, .seed = seed};
  PlantedOracle oracle(shifted(spec));
  Referee referee(oracle);
  const Options options{.seed = shifted(seed)};
  Querier querier(spec.n, referee, options, Team::solo());
  const std::vector<Cluster> truth = truth_of(spec);
  Outcome outcome;
  outcome.cluster.assign(truth.begin(), truth.end());
  outcome.errors().assign(spec.n, 0);
  for (Item item = period; item < spec.n; item += period)
    outcome.cluster[item] = (truth[item] + 1) % 10;
  const Context context{.inherited_count = 14 * spec.n};  // what placing them would have cost
  audit({spec.n, options, context, querier, outcome},
        {.auditable = 10, .model = NoiseModel({0.9, 0.1}, 10), .is_fresh = [](Item, Item) {
           return true;
         }});
  referee.judge(querier.policy().queries());
  return outcome;
}

}  // namespace

TEST_CASE("under another seed, an even oracle's known answers show no unclear items") {
  const Spread asked_again = over_seeds(5, [](std::uint64_t seed) {
    Sandbox box;
    box.ok("own=" + std::to_string(seed) + R"(; for seed in $own 9; do
      hearsay solve -n 30000 --plugin "$BUILD/tests/uneven.so" --plugin-arg k=10,error=0.2,seed=3 \
        --seed $seed --out run
    done)");
    CHECK(box.figure("run", "/model/same_yes") == doctest::Approx(0.8).epsilon(0.005));
    CHECK(box.json("run/summary.json", "/warnings") == "[]");
    return box.figure("run", "/new_queries") / box.figure("run", "/queries");
  });
  CHECK(asked_again.median < 0.02);
  CHECK(asked_again.most < 0.2);
}

TEST_CASE("unclear items are asked more, and placed") {
  Sandbox box;
  solve_uneven(box, "hard=0.1");
  CHECK(box.figure("run", "/clusters") == 10);
  CHECK(placed_wrongly(box) <= 1);
  CHECK(box.figure("run", "/queries") < 65 * 30000);
  CHECK(box.figure("run", "/model/unclear_share") == doctest::Approx(0.1).epsilon(0.03));
}

TEST_CASE("items that agree with everything are left alone, and named") {
  Sandbox box;
  solve_uneven(box, "agreeable=0.02");
  CHECK(placed_wrongly(box) <= 1);
  CHECK(box.figure("run", "/unplaceable") == doctest::Approx(600).epsilon(0.15));
  CHECK(box.read("run/report.html") == Has("same answers from every cluster"));
}

TEST_CASE("with all faults at once, and sorted, hardly a sure item is wrong") {
  Sandbox box;
  solve_uneven(box, "hard=0.1,agreeable=0.02,twins=0.5,styles=0.75,sorted=1");
  CHECK(std::stoi(box.read("sure")) <= 1);
  CHECK(box.figure("run", "/clusters") - box.figure("run", "/unresolved") == 10);
}

TEST_CASE("the audit catches a solver that misplaces 1% with full confidence") {
  for (std::uint64_t seed = 1; seed <= 5; ++seed) {
    Outcome outcome = audited(100, seed);
    CHECK(outcome.audit.contradicts);
    CHECK(outcome.audit.at_most > 500);
    CHECK(outcome.warnings.size() == 1);
    CHECK(outcome.errors()[1] == doctest::Approx(0.01).epsilon(0.008));
  }
}

TEST_CASE("over 200 sound runs the audit cries wolf at most twice") {
  int alarms = 0;
  for (std::uint64_t seed = 1; seed <= 200; ++seed) {
    const Solved solved = solve_planted(
        {.n = 3000, .k = 3, .miss = 0.1, .false_yes = 0.1, .seed = seed}, {.seed = seed});
    REQUIRE(solved.audit.items > 0);
    alarms += solved.audit.contradicts ? 1 : 0;
  }
  CHECK(alarms <= 2);
}

TEST_CASE("a truth for some of the items scores those, with an interval") {
  Sandbox box;
  box.ok(R"(seq 0 999 | awk '{ print $1 "," $1 % 2 }' >found.csv
    seq 0 99 | awk '{ print $1 "," ($1 + ($1 < 10)) % 2 }' >truth.csv; hearsay score found.csv truth.csv >score.json)");
  CHECK(box.json("score.json", "/misplaced") == "10");
  CHECK(box.json("score.json", "/scored") == "100");
  CHECK(box.json("score.json", "/misplaced_interval") == "[59,167]");
}
