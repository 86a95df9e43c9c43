// hearsay plan, sweep and tune.
#include "sandbox.hpp"
#include "seeds.hpp"

using namespace hearsay;

TEST_CASE("a plan is within 15% of a real run") {
  Sandbox box;
  box.ok("hearsay plan -n 40000 -k 2 --error-rate 0.2 --price 0.5 --json >plan.json");
  for (const std::string algorithm :
       {"adaptive", "peng-zhang", "peng-zhang-balanced", "mazumdar-saha", "larsen"}) {
    INFO(algorithm);
    box.ok(
        "hearsay solve --planted n=40000,k=2,error=0.2,seed=9 --seed 4 -k 2 --error-rate 0.2 --out "
        "run --algorithm " +
        algorithm);
    const double planned = std::stod(box.json("plan.json", '/' + algorithm + "/queries"));
    CHECK(std::abs(planned / box.figure("run", "/queries") - 1) < 0.15);
    CHECK(std::stod(box.json("plan.json", '/' + algorithm + "/cost")) ==
          doctest::Approx(planned / 2));
  }
  CHECK(box.json("plan.json", "/mazumdar-saha-exact/feasible") == "false");
}

TEST_CASE("the range of a plan for records holds a real run, and stays within a budget") {
  Sandbox box;
  box.ok(R"(set -e; list="--items $SOURCE/jobs/oracles/catalogue.csv --text title"
    hearsay plan $list --price 2 --json >plan.json; hearsay plan $list --budget 50 --json >cap.json
    for seed in 1 2 3 4 5; do
      hearsay solve $list --planted "truth=$SOURCE/jobs/oracles/catalogue-truth.csv,error=0.05,seed=$seed" --out run$seed
    done)");
  const Spread queries = over_seeds(
      5, [&](std::uint64_t seed) { return box.figure("run" + std::to_string(seed), "/queries"); });
  const double least = std::stod(box.json("plan.json", "/queries/0"));
  const double most = std::stod(box.json("plan.json", "/queries/1"));
  CHECK(least <= queries.least);
  CHECK(most >= queries.mean);
  CHECK(1.25 * most >= queries.most);
  CHECK(std::stod(box.json("plan.json", "/cost/0")) == 2 * least);
  CHECK(std::stod(box.json("cap.json", "/queries/1")) == 50);
  CHECK(
      box.expect(2,
                 "hearsay plan --items $SOURCE/jobs/oracles/catalogue.csv --text title --hints 0.8")
          .err == Has("leave it out"));
  CHECK(box.expect(2, "hearsay plan --items <(seq 100)").err == Has("--text"));
}

TEST_CASE("a plan says when recovery is out of reach") {
  CHECK(Sandbox().ok("hearsay plan -n 1000 -k 100 --error-rate 0.4").out == Has("out of reach"));
}

TEST_CASE("a sweep can be divided and resumed") {
  Sandbox box;
  box.write("grid.toml",
            "n = 3000\nk = [2, 3]\nerror = [0.05, 0.1]\nseeds = [1, 2]\nalgorithm = [\"adaptive\", "
            "\"larsen\"]\n");
  box.ok("hearsay sweep grid.toml --out whole");
  CHECK(box.lines("whole/sweep.csv").size() == 17);
  CHECK(box.read("whole/report.html") ==
        Has("12 were exact, 0 misplaced some item, and 4 were refused"));
  box.ok(
      "cp whole/sweep.csv first.csv; head -n 9 first.csv >whole/sweep.csv; hearsay sweep grid.toml "
      "--out whole 2>log");
  CHECK(box.lines("log").size() == 8);
  box.ok("for i in 1 2 3; do hearsay sweep grid.toml --out parts --shard $i/3 || exit; done");
  const std::string rows = " | cut -d, -f1-13 | sort -u";  // without the times
  CHECK(box.ok("cat parts/sweep*.csv" + rows).out == box.ok("cat first.csv" + rows).out);
  CHECK(box.ok("cat whole/sweep.csv" + rows).out == box.ok("cat first.csv" + rows).out);
  CHECK(box.expect(2, "hearsay sweep grid.toml --out parts --shard 4/3").err == Has("I/N"));
}

TEST_CASE("tuning prints lines to paste, and never asks a paid oracle") {
  Sandbox box;
  const Ran ran = box.ok("hearsay tune -n 20000 --exec 'touch asked' --threads 2 --out tuned");
  CHECK(ran.out == Has("efficiency"));
  CHECK(ran.out == Has("\nthreads = "));
  CHECK(ran.out == Has("#SBATCH --cpus-per-task="));
  CHECK_FALSE(box.has("asked"));
  CHECK(box.read("tuned/report.html") == Has("<svg"));
}

TEST_CASE("a plan for a short list in few rounds is what a run takes") {
  Sandbox box;
  box.ok(R"(hearsay plan -n 200 -k 6 --error-rate 0.1 --rounds 8 --json >plan.json
    for seed in 1 2 3; do hearsay solve --planted n=200,k=6,error=0.1,seed=1$seed --rounds 8 --out run$seed; done)");
  const Spread queries = over_seeds(
      3, [&](std::uint64_t seed) { return box.figure("run" + std::to_string(seed), "/queries"); });
  CHECK(std::abs(std::stod(box.json("plan.json", "/adaptive/queries")) / queries.mean - 1) < 0.3);
  CHECK(std::stod(box.json("plan.json", "/adaptive/rounds")) <= 8);
}

TEST_CASE("a sweep varies the budget, and its report shows the accuracy") {
  Sandbox box;
  box.write("grid.toml", "n = 80\nk = 4\nerror = 0.05\nbudget-per-item = [1, 10]\nrounds = 10\n");
  box.ok("hearsay sweep grid.toml --out sweep");
  CHECK(box.ok("awk -F, 'NR > 1 { print $16, $17, $9 <= $16, ($14 > 0.9) }' sweep/sweep.csv").out ==
        "80 10 1 0\n800 10 1 1\n");
  CHECK(box.read("sweep/report.html") == Has("Accuracy against the budget"));
  // A file without the columns of the caps still counts as done.
  box.write("old.toml", "n = 80\nk = 4\nerror = 0.05\n");
  box.ok(
      R"(hearsay sweep old.toml --out old; cut -d, -f1-15 old/sweep.csv >cut; mv cut old/sweep.csv
    hearsay sweep old.toml --out old)");
  CHECK(box.lines("old/sweep.csv").size() == 2);
}
