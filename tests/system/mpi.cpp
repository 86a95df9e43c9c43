// Several ranks under mpirun.
#include <fmt/format.h>

#include <set>

#include "people.hpp"
#include "sandbox.hpp"
#include "support/machine.hpp"

using namespace hearsay;

namespace {

/// mpirun listens on every interface, so it gets a network with only loopback.
std::string on_ranks(int ranks, const std::string& options) {
  return fmt::format(
      "OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_pml=ob1 "
      "OMPI_MCA_btl=self,vader "
      "unshare --net sh -c 'ip link set lo up && exec \"$@\"' - "
      "timeout 120 mpirun --oversubscribe --bind-to none -n {} hearsay solve --mpi --threads 1 {}",
      ranks, options);
}

}  // namespace

TEST_SUITE_BEGIN("system");

TEST_CASE("any number of ranks gives the plain run's bytes") {
  for (const std::string job :
       {"--planted n=300000,k=10,error=0.2 --expected-errors 20",
        "--planted n=100000,k=4,error=0.2,strays=0.01",
        "--planted n=100000,k=4,error=0.2 --budget 1000000", "--planted n=50,k=2,error=0.1",
        "--planted n=100000,k=4,error=0.2 --rounds 25"}) {
    Sandbox box;
    box.ok("hearsay solve --out plain " + job);
    for (const int ranks : {1, 2, 4}) {
      box.ok(on_ranks(ranks, job + " --out run") + " && cmp plain/clusters.csv run/clusters.csv");
      CHECK(box.figure("run", "/ranks") == ranks);
      CHECK(box.figure("run", "/queries") == box.figure("plain", "/queries"));
      CHECK(box.figure("run", "/score/misplaced") == box.figure("plain", "/score/misplaced"));
    }
  }
}

TEST_CASE("ranks share a run with hints, and give the plain run's bytes") {
  Sandbox box;
  box.ok(R"(awk 'BEGIN { srand(1); print "id,name" >"items.csv"; print "item,cluster" >"truth.csv"
      print "id,x,y,z,w" >"vectors.csv"
      for (i = 0; i < 3000; i++) { c = i < 2000 ? i % 40 : i
        print i "," c * 7919 " " int(rand() * 50) >"items.csv"; print i "," c >"truth.csv"
        print i "," sin(c) + rand() / 9 "," cos(c) "," sin(3 * c) + rand() / 9 "," cos(7 * c) >"vectors.csv" } }')");
  for (const std::string job :
       {"--planted truth=truth.csv,error=0.05 --items items.csv --text name",
        "--planted truth=truth.csv,error=0.05 --vectors vectors.csv --budget 9000",
        R"(--items items.csv --text name --exec "$ORACLE" --budget 20000)"}) {
    INFO(job);
    box.ok("rm -rf plain; hearsay solve --out plain " + job);
    for (const int ranks : {2, 3}) {
      box.ok("rm -rf run; " + on_ranks(ranks, job + " --out run") +
             " && cmp plain/clusters.csv run/clusters.csv");
      CHECK(box.figure("run", "/queries") == box.figure("plain", "/queries"));
      CHECK(box.figure("run", "/expected_misplaced") ==
            doctest::Approx(box.figure("plain", "/expected_misplaced")));
    }
  }
  box.expect(
      75,
      on_ranks(
          2,
          "--planted truth=truth.csv,error=0.05 --vectors vectors.csv --max-time 0.001 --out cut"));
}

TEST_CASE("ranks write the same links and the same review") {
  Sandbox box;
  box.ok(R"(set -e; from=$SOURCE/jobs/oracles/catalogue; head -n 301 $from.csv >a.csv
    (head -n 1 $from.csv; tail -n +302 $from.csv) >b.csv; cp $from-truth.csv truth.csv)");
  const std::string job =
      "--items a.csv --link b.csv --text title --planted truth=truth.csv,error=0.1 --out ";
  box.ok("hearsay solve " + job + "plain && " + on_ranks(2, job + "run"));
  for (const std::string file : {"clusters.csv", "links.csv", "review.csv", "cluster-sizes.csv"})
    CHECK(box.read("run/" + file) == box.read("plain/" + file));
  CHECK(box.lines("run/review.csv").size() > 1);
}

TEST_CASE("a stopped run resumes on another number of ranks") {
  Sandbox box;
  const std::string job = R"(-n 20000 --block-size 2048 --exec "$ORACLE --log asked.\$\$ \$FAULT")";
  box.ok("hearsay solve --out plain " + job + " && rm asked.*");
  // One rank is signalled: the oracle's shell is its child.
  const std::string stopping = R"x( --exec "SOLVER=\$PPID $ORACLE --log asked.\$\$ --signal 10 \
    --after \$((25000 + 999999 * HEARSAY_RANK))")x";
  box.expect(75, on_ranks(3, job + stopping + " --out run"));
  CHECK(box.has("run/journal.2.bin"));
  box.ok(on_ranks(2, job + " --same-oracle --out run") +
         " && cmp plain/clusters.csv run/clusters.csv");
  box.ok("cat asked.* >all");
  const std::vector<std::string> asked = box.lines("all");
  CHECK(asked.size() == box.figure("plain", "/queries"));
  CHECK(std::set(asked.begin(), asked.end()).size() == asked.size());
}

TEST_CASE("the budget holds over ranks and changed settings") {
  Sandbox box;
  for (const std::string change : {"--budget 9000", "--budget 12000", "--budget 12000 --seed 2"})
    box.ok(on_ranks(2, R"(-n 3000 --exec "$ORACLE --log asked" --out run )" + change));
  CHECK(box.lines("asked").size() <= 12000);
}

TEST_CASE("ranks on one node share its memory") {
  const std::string job = "--planted n=10000000,k=2 --out run";
  CHECK(Sandbox().expect(2, "SLURM_MEM_PER_NODE=130 " + on_ranks(2, job)).err ==
        Has("GB of memory"));
}

TEST_CASE("ranks on one node share its cores, and their oracles are no ranks") {
  Sandbox box;
  std::string command =
      on_ranks(2, R"(-n 500 --out run --exec "env >seen.\$HEARSAY_RANK; $ORACLE")");
  command.erase(command.find("--threads 1"), std::string("--threads 1").size());
  box.ok(command + " && ! grep -E '^(OMPI|PMIX)_' seen.0 seen.1");
  CHECK(box.figure("run", "/threads") == std::max<std::uint64_t>(1, thread_limit().value / 2));
}

TEST_CASE("ranks take up the checkpoints of one process, and leave theirs to it") {
  Sandbox box;
  write_people(box, 6000);
  const std::string job = "--items people.csv --exec 'python3 judge.py' --out ";
  box.ok("hearsay solve " + job + "plain");
  box.expect(75, "STOP=300 hearsay solve " + job + "run");
  CHECK(box.expect(75, "STOP=300 " + on_ranks(3, job + "run")).err == Has("result-rounds.bin"));
  CHECK(box.ok("hearsay solve " + job + "run").err == Has("result-rounds.bin"));
  for (const std::string file : {"clusters.csv", "review.csv", "cluster-sizes.csv", "model.json"})
    CHECK(box.read("run/" + file) == box.read("plain/" + file));
  box.ok(on_ranks(2, job + "ranks") +
         " && cmp plain/clusters.csv ranks/clusters.csv && cmp plain/review.csv ranks/review.csv");
}

TEST_CASE("a failing rank ends the job with a message") {
  Sandbox box;
  const Ran ran =
      box.expect(3, on_ranks(2, R"(-n 5000 --out run --exec "[ \$HEARSAY_RANK = 0 ] && $ORACLE")"));
  CHECK(ran.err == Has("exited with status 1"));
}

TEST_CASE("a mode that cannot be distributed says so") {
  Sandbox box;
  CHECK(box.expect(2, on_ranks(2, "-n 5000 --offline --out run")).err ==
        Has("cannot be distributed"));
}

TEST_SUITE_END();
