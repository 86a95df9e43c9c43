// hearsay solve and score, as a user runs them.
#include "cli/catalogue.hpp"
#include "sandbox.hpp"

using namespace hearsay;

TEST_CASE("a run writes the documented files and fields") {
  Sandbox box;
  const Ran ran = box.ok("hearsay solve --planted n=5000,k=3,error=0.1 --out run");
  CHECK(ran.out == Has("Misplaced  0"));
  const std::vector<std::string> lines = box.lines("run/clusters.csv");
  REQUIRE(lines.size() == 5001);
  CHECK(lines[0] == "item,cluster,confidence");
  CHECK(lines[5000].starts_with("4999,"));
  CHECK(box.json("run/summary.json", "/status") == "complete");
  CHECK(box.figure("run", "/format") == 1);
  CHECK(box.figure("run", "/items") == 5000);
  CHECK(box.figure("run", "/clusters") == 3);
  CHECK(box.figure("run", "/unresolved") == 0);
  CHECK(box.figure("run", "/phases/discover/queries") > 0);
  CHECK(box.figure("run", "/model/same_yes") == doctest::Approx(0.9).epsilon(0.01));
  CHECK(box.figure("run", "/options/expected_errors") == 0.01);
  CHECK(box.has("run/report.html"));
  CHECK(box.ok("hearsay --version").out == "hearsay " HEARSAY_VERSION "\n");
}

TEST_CASE("--help shows the common options, and --help-all every one") {
  Sandbox box;
  for (const Command& command : commands()) {
    const std::string call = "hearsay " + std::string(command.name);
    const std::string brief = box.ok(call + " --help").out, all = box.ok(call + " --help-all").out;
    std::size_t shown = 0;
    for (const OptionSpec& option : command.options) {
      const std::string line = "\n  " + option.flag() + ' ';
      CHECK_MESSAGE(all.find(line) != std::string::npos, line);
      if (brief.find(line) != std::string::npos) ++shown;
    }
    CHECK(brief == Has("--help-all"));
    CHECK(shown == (command.common.empty() ? command.options.size() : command.common.size()));
    CHECK(shown <= (command.name == "dedupe" || command.name == "link" ? 13 : 24));
  }
}

TEST_CASE("clusters.csv is the same on any number of threads") {
  Sandbox box;
  box.ok(R"(for t in 1 2 7; do
    hearsay solve --planted n=150000,k=4,error=0.2 --expected-errors 30 --threads $t --out $t || exit
  done; cmp 1/clusters.csv 2/clusters.csv && cmp 1/clusters.csv 7/clusters.csv)");
}

TEST_CASE("the command line wins over the job file") {
  Sandbox box;
  box.write("job.toml",
            "planted = { n = 1_000, k = 2, error = 0.1 }\nout = \"run\"\nseed = 5\nexpected_errors "
            "= 0.5\n");
  box.ok("hearsay solve job.toml --seed 6");
  CHECK(box.figure("run", "/items") == 1000);
  CHECK(box.figure("run", "/options/seed") == 6);
  CHECK(box.figure("run", "/options/expected_errors") == 0.5);
  box.ok("hearsay solve \"$SOURCE/jobs/workstation.toml\" --planted n=500,k=2");
  CHECK(box.figure("runs/workstation", "/items") == 500);
  box.write("slip.toml", "sead = 5\n");
  CHECK(box.expect(2, "hearsay solve slip.toml").err == Has("'hearsay solve --help-all'"));
}

TEST_CASE("a table from standard input keeps its ids, and items without answers appear") {
  Sandbox box;
  box.write("items.csv", "id\n=A1\n007\n7\nx\ny\nunheard\n");
  box.write("truth.csv", "item,cluster\n=A1,a\n007,a\n7,a\nx,b\ny,b\nunheard,c\n");
  box.write("t.csv",
            "=A1,007,1\n=A1,7,1\n007,7,1\nx,y,1\nx,x,1\nx,7,0\ny,7,0\nx,007,0\ny,007,0\nx,=A1,0\ny,"
            "=A1,1\n");
  const Ran ran =
      box.ok("gzip <t.csv | hearsay solve --table - --items items.csv --truth truth.csv --out run");
  CHECK(ran.err == Has("11 rows, 10 pairs, 6 items, 1 self-pairs skipped"));
  CHECK(ran.err == Has("--raw-ids"));
  CHECK(box.ok("cut -d, -f1,2 run/clusters.csv").out ==
        "item,cluster\n'=A1,0\n007,0\n7,0\nx,1\ny,1\nunheard,2\n");
  CHECK(box.figure("run", "/disagreements") == 1);
  CHECK(box.figure("run", "/score/misplaced") == 0);
  box.ok("hearsay score run/clusters.csv truth.csv >score.json");
  CHECK(box.json("score.json", "/ari") == "1.0");
  box.ok("hearsay solve --table t.csv --raw-ids --objective disagreements --out run");
  CHECK(box.lines("run/clusters.csv")[1].starts_with("=A1,0,"));
}

TEST_CASE("real labels can be given simulated noise") {
  Sandbox box;
  box.ok(
      "seq 600 | awk '{ print \"id\" $1 \",\" $1 % 4 }' >truth.csv; hearsay solve --planted "
      "truth=truth.csv,error=0.1 --out run");
  CHECK(box.figure("run", "/clusters") == 4);
  CHECK(box.lines("run/clusters.csv")[1].starts_with("id1,"));
}

TEST_CASE("bad input exits with 2 and one message, and writes nothing") {
  Sandbox box;
  box.write("bad.csv", "x,y,1\nx,z,perhaps\n");
  box.write("job.toml", "seed = 1\nthraeds = 2\n");
  box.write("twice.csv", "x\nx\n");
  const std::string planted = "--planted n=100,k=2,error=0.1 ";
  const std::vector<std::pair<std::string, const char*>> cases{
      {planted + "--frobnicate", "--frobnicate"},
      {planted + "--error-rate 0.5", "below 0.5"},
      {"--planted n=100,k=2,error=0.6", "below 0.5"},
      {"--planted n=100,k=2,eror=0.1", "'eror=0.1'"},
      {planted + "-k 101", "from 1 to the number of items"},
      {planted + "--threads many", "a whole number"},
      {planted + "--algorithm magic", "one of adaptive"},
      {planted + "--offline", "choose one oracle"},
      {planted + "--plugin-arg 2", "needs --plugin"},
      {planted + "job.toml", "job.toml, line 2: 'thraeds'"},
      {planted + "--out bad.csv/run", "cannot write in the output folder"},
      {"", "no oracle"},
      {"--exec cat", "--items FILE or -n N"},
      {"--exec cat --items twice.csv", "line 2"},
      {"--table missing.csv", "missing.csv: cannot be read"},
      {"--table bad.csv", "bad.csv, line 2"}};
  for (const auto& one : cases) {
    const Ran ran = box.expect(2, "hearsay solve --out run " + one.first);
    CHECK(ran.err == Has(one.second));
    CHECK(ran.err.find('\n') == ran.err.size() - 1);
    CHECK_FALSE(box.has("run"));
  }
}

TEST_CASE("a terminal gets a progress bar") {
  Sandbox box;
  const Ran ran = box.ok(
      R"x(script -qec "hearsay solve -n 3000 --exec \"sleep 0.2; $ORACLE\" --out run" /dev/null)x");
  CHECK(ran.out == Has("\r["));
  CHECK(ran.out == Has(" queries, "));
}
