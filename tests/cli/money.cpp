// No paid answer is lost, overspent or silently reused, and no result is overwritten.
#include <fmt/format.h>

#include "sandbox.hpp"

using namespace hearsay;

namespace {

std::string spend(const std::string& options = "", const std::string& fault = "") {
  return fmt::format(
      "(SOLVER=$BASHPID FAULT='{}' exec hearsay solve -n 600 --exec \"$ORACLE --log asked "
      "\\$FAULT\" "
      "--out run {})",
      fault, options);
}

std::size_t held(Sandbox& box) { return std::stoul(box.ok("hearsay answers run | wc -l").out) - 1; }

}  // namespace

TEST_CASE("the budget counts all that was ever bought for the folder") {
  Sandbox box;
  box.ok(spend("--budget 3000 --timeout 1.5", "--stall 900"));
  CHECK(box.lines("asked").size() <= 3000);
  for (const char* change :
       {"--seed 2", "--algorithm peng-zhang -k 3 --error-rate 0.1", "--rounds 9"}) {
    box.ok(spend(std::string("--budget 3500 ") + change));
    CHECK(box.lines("asked").size() <= 3500);
  }
}

TEST_CASE("an offline wave that is handed in with a new option counts, and is used") {
  Sandbox box;
  const std::string offline = "hearsay solve -n 2000 --offline --budget 60000 --out run";
  box.expect(75, offline);
  const std::size_t wave = box.lines("run/questions.csv").size() - 1;
  box.expect(
      75,
      "awk -F, -v OFS=, 'NR > 1 { $3 = $1 % 3 == $2 % 3 } 1' run/questions.csv >run/answers.csv\n" +
          offline + " --seed 2");
  CHECK(box.figure("run", "/phases/earlier/queries") == wave);
}

TEST_CASE("what the journal proves is not bought again") {
  Sandbox box;
  box.ok(spend());
  box.ok(spend("--seed 2"));
  CHECK(box.figure("run", "/new_queries") < 0.05 * box.figure("run", "/queries"));
  CHECK(box.figure("run", "/clusters") == 3);
}

TEST_CASE("an unfinished --fresh run is continued, and a finished one is moved aside") {
  Sandbox box;
  box.expect(75, spend("--fresh", "--signal 10 --after 2000"));
  box.ok(spend("--fresh"));
  CHECK(box.lines("asked").size() == box.figure("run", "/queries"));
  box.ok(spend("--fresh"));
  CHECK(box.has("run/previous-1/clusters.csv"));
  CHECK(box.figure("run", "/new_queries") == box.figure("run", "/queries"));
}

TEST_CASE("records that hold words are their own hints, unless those say nothing") {
  Sandbox box;
  box.ok(R"(job() { hearsay solve --items "$SOURCE/jobs/oracles/catalogue.csv" --pass-columns \
      --exec "python3 $SOURCE/jobs/oracles/matcher.py" "$@"; }
    job --out run && job --text title --out named && cmp run/clusters.csv named/clusters.csv)");
  box.ok(R"((echo id,text; seq 0 299 | awk '{ print $1 ",note " $1 * $1 % 97 }') >items.csv
    hearsay solve --items items.csv --exec "$ORACLE" --out blind)");
  CHECK(box.json("blind/summary.json", "/method") == "blind");
  CHECK(box.figure("blind", "/clusters") == 3);
}

TEST_CASE("an oracle that guesses, or never answers, has failed") {
  Sandbox box;
  box.write("coin.py",
            "import os, random, sys\nrandom.seed(1 + int(os.environ['SHIFT']))\nfor line in "
            "sys.stdin: print(random.randint(0, 1) "
            "if line.strip() "
            "else '', flush=True)");
  CHECK(box.expect(3, "hearsay solve -n 100 --exec 'python3 coin.py' --out run").err ==
        Has("seems to guess"));
  box.expect(3, R"(hearsay solve -n 5 --exec "$ORACLE --down 0" --out silent)");
}

TEST_CASE("a stray line is noticed before a crash can hide it") {
  Sandbox box;
  const Ran ran = box.expect(
      3,
      R"(hearsay solve -n 600 --exec "echo 0; $ORACLE --pace 0.0002 --die-after 900" --out run)");
  CHECK(ran.err == Has("more replies"));
  CHECK(held(box) == 0);
}

TEST_CASE("an outage stops the run, and its pairs are asked again") {
  Sandbox box;
  box.ok(spend() + " && mv run healthy");
  CHECK(box.expect(3, spend("", "--down 2000")).err == Has("seems to be down"));
  CHECK(held(box) == 1999);
  box.ok(spend() + " && cmp healthy/clusters.csv run/clusters.csv");
  box.ok("rm -r run; " + spend("--trust-unanswered --budget 4000", "--down 2000"));
}

TEST_CASE("a stop keeps the replies that a slow oracle has given") {
  Sandbox box;
  box.expect(75, spend("--batch-size 50", "--signal 15 --after 13 --stall 13"));
  CHECK(held(box) == 12);
}

TEST_CASE("a hung plug-in is ended by a second signal, or by --timeout") {
  Sandbox box;
  box.write("hung.c", R"(#include <fcntl.h>
#include <unistd.h>
static const char* fine(void) { return 0; }
static const char* hang(void) { creat("hanging", 0600); for (;;) sleep(1); }
static struct { int safe; void *open, *answer, *close; } plugin = {0, fine, hang, fine};
void* hearsay_plugin_v1(void) { return &plugin; })");
  const std::string job = "hearsay solve -n 100 --plugin ./hung.so --out run";
  box.expect(75, "cc -shared -fPIC hung.c -o hung.so\n" + job +
                     " & until [ -e hanging ]; do sleep 0.1; done; kill -INT $!; sleep 1; kill "
                     "-INT $!; wait $!");
  CHECK(box.expect(3, job + " --timeout 0.2").err == Has("has not returned"));
}

TEST_CASE("closed or full standard streams harm neither the journal nor the status") {
  Sandbox box;
  box.ok(spend("--budget 999") + " >&- 2>&-");
  box.ok(spend("--budget 999") + " 2>/dev/full; cp run/journal.bin run/journal.backup.bin");
  box.expect(1, spend("--budget 999") + " >/dev/full");
  CHECK(held(box) == box.lines("asked").size());
}

TEST_CASE("inputs, foreign files and finished results are not overwritten") {
  Sandbox box;
  box.write("run/report.html", "mine");
  CHECK(box.expect(2, spend()).err == Has("not as hearsay wrote it"));
  box.ok("rm run/report.html; " + spend());
  const std::string finished = box.read("run/clusters.csv");
  CHECK(box.expect(2, spend("--truth run/clusters.csv")).err == Has("one of the inputs"));
  CHECK(box.expect(75, spend("--max-time 0")).out == Has("keeps its result"));
  CHECK((box.read("run/clusters.csv") == finished));
}

TEST_CASE("--extend gives the unplaced items of the old run another try") {
  Sandbox box;
  for (const std::string seed : {"1", "2", "3"}) {
    box.ok(spend("--budget 450 --seed " + seed) +
           " && mv run old");  // which cannot reach every item
    CHECK(box.figure("old", "/unresolved") > 20);
    box.ok(spend("-n 650 --extend old"));
    CHECK(box.figure("run", "/clusters") == 3);
    box.ok("rm -r old run");
  }
}

TEST_CASE("--no-journal keeps none, and gives the same result") {
  Sandbox box;
  box.ok(spend() + " && mv run kept");
  box.ok(spend("--no-journal") + " && cmp kept/clusters.csv run/clusters.csv");
  CHECK_FALSE(box.has("run/journal.bin"));
}

TEST_CASE("a stored version-2 journal opens whole") {
  Sandbox box;
  box.ok(
      R"(cd "$SOURCE/tests/fixtures/journal-v2"; hearsay answers . | cmp - expected-answers.csv)");
}
