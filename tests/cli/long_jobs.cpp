// What a job that outlasts its wall time needs: checkpoints, progress, and the right allocation.
#include "people.hpp"

using namespace hearsay;

namespace {

const std::string people_job = "hearsay solve --items people.csv --exec 'python3 judge.py' ";

}  // namespace

TEST_CASE("checkpoints spare work, and damaged, outdated or foreign ones change nothing") {
  Sandbox box;
  write_people(box, 5000);
  box.ok(people_job + "--out plain");
  const std::string again = people_job + "--out run";
  const std::string same = " && cmp plain/clusters.csv run/clusters.csv";
  CHECK(box.expect(75, "STOP=300 " + again).out == Has("continues from here"));
  CHECK(box.ok(again + same).err == Has("checkpoint-result-rounds.bin"));
  CHECK(box.figure("run", "/new_queries") == box.figure("plain", "/queries") - 300);
  CHECK(box.ok("ls run | grep checkpoint | xargs").out ==
        "checkpoint-hints-graph.bin checkpoint-hints-pieces.bin checkpoint-result.bin\n");
  CHECK(box.ok(again + same).err == Has("checkpoint-result.bin"));
  box.ok("printf xx | dd of=run/checkpoint-result.bin bs=1 seek=9999 conv=notrunc");
  CHECK(box.ok(again + same).err == Has("checkpoint-hints-graph.bin"));
  CHECK(box.figure("run", "/new_queries") == 0);

  box.ok("echo mine >run/checkpoint-hints-graph.bin; rm run/checkpoint-result.bin");
  CHECK(box.ok(again + same).err == Has("a checkpoint is not kept"));
  CHECK(box.read("run/checkpoint-hints-graph.bin") == "mine\n");

  CHECK(box.ok("rm run/journal.bin; SLIPS=1 " + again).err == Has("made from other answers"));
  box.ok("cp run/clusters.csv first; rm run/checkpoint-*; " + again +
         " && cmp first run/clusters.csv");
}

TEST_CASE("a turn that gets no further says so, and leaves the better result in place") {
  Sandbox box;
  write_people(box, 500);
  box.expect(75, "STOP=100 " + people_job + "--out run");
  const std::string before = box.read("run/clusters.csv");
  const Ran ran = box.expect(75, people_job + "--out run --max-time 0");
  CHECK(ran.out == Has("keeps its result from more answers"));
  CHECK(ran.out == Has("needs more time"));
  CHECK(box.read("run/clusters.csv") == before);
}

TEST_CASE("progress.json is there while a run lasts, and the summary splits the time") {
  Sandbox box;
  box.ok(
      R"x(hearsay solve -n 300 --out run --exec "until [ -e run/progress.json ]; do sleep 0.1; done; sleep 0.4; $ORACLE |
    while read -r line; do [ -e seen ] || cp run/progress.json seen; echo \$line; done")x");
  CHECK(box.json("seen", "/phase") != "");
  CHECK(std::stod(box.json("seen", "/fraction")) < 1);
  CHECK_FALSE(box.has("run/progress.json"));
  CHECK(box.figure("run", "/oracle_seconds") >= 0.4);
  CHECK(box.figure("run", "/oracle_seconds") + box.figure("run", "/solver_seconds") ==
        doctest::Approx(box.figure("run", "/seconds")));
}

TEST_CASE("tune and plan count the workers and the length of the texts") {
  Sandbox box;
  write_people(box, 500);
  box.ok("awk '{ for (i = 0; i < 200; i++) $0 = $0 \" word\" NR * i } 1' people.csv >long.csv");
  const auto planned = [&](const std::string& options, const std::string& figure) {
    box.ok("hearsay plan --json " + options + " >plan.json");
    return std::stod(box.json("plan.json", figure));
  };
  CHECK(planned("--items long.csv", "/memory") > planned("--items people.csv", "/memory") + 1e7);
  CHECK(planned("--items people.csv --workers 64", "/allocation/cores") == 64);
  CHECK(planned("--items people.csv --workers 64", "/allocation/megabytes") > 6400);
  CHECK(box.ok("hearsay tune --items people.csv --exec false --workers 64 --threads 1").out ==
        Has("--cpus-per-task=64"));
}

TEST_CASE("tune takes a sample of a long list") {
  Sandbox box;
  write_people(box, 24000);
  CHECK(box.ok("hearsay tune --items people.csv --exec false --threads 1").out == Has(" 25000 "));
}

TEST_CASE("a job array does the whole sweep, whatever its tasks' numbers") {
  for (const std::string tasks : {"1 2 3", "1 2 4", "4 2"}) {
    Sandbox box;
    box.write("grid.toml", "n = 500\nk = [2, 3, 4]\nerror = 0.1\nseeds = [1, 2]\n");
    box.ok("tasks=(" + tasks + R"x(); sorted=($(printf '%s\n' "${tasks[@]}" | sort))
      export SLURM_ARRAY_TASK_{MIN=${sorted[0]},MAX=${sorted[-1]},COUNT=${#tasks[@]},STEP=1}
      for task in "${tasks[@]}"; do
        SLURM_ARRAY_TASK_ID=$task bash "$SOURCE/jobs/slurm/sweep-array.sbatch" grid.toml --out sweep
      done)x");
    CHECK(box.ok("cat sweep/sweep-*.csv | grep -c complete").out == "6\n");
  }
}

TEST_CASE("the memory of the job that submitted this one is no limit") {
  Sandbox().ok(
      "SLURM_MEM_PER_NODE=1 SLURM_MEM_PER_CPU=4096 SLURM_CPUS_ON_NODE=1 "
      "hearsay solve --planted n=1000,k=2 --out run");
}

TEST_CASE("--timeout ends a plug-in that hangs while it opens") {
  Sandbox box;
  box.write("hang.c", R"(#include <unistd.h>
#include "hearsay/plugin.h"
static const char* start(const char* t, const char* const* i, uint32_t n, void** s) { sleep(100); return 0; }
static const char* answer(void* s, const uint32_t* a, const uint32_t* b, size_t n, uint8_t* o) { return 0; }
static void end(void* s) {}
const struct hearsay_plugin* hearsay_plugin_v1(void) { static struct hearsay_plugin it = {0, start, answer, end}; return &it; }
)");
  CHECK(box.expect(3, R"(cc -shared -fPIC -I"$SOURCE/include" hang.c -o hang.so &&
      hearsay solve -n 100 --plugin hang.so --timeout 0.2 --out run)")
            .err == Has("has not returned"));
}
