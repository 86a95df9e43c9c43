// The scripts in jobs/slurm on a real Slurm, and the rule for Snakemake.
#include "page.hpp"
#include "people.hpp"

using namespace hearsay;

namespace {

// Loopback has two addresses there, and Open MPI then passes it over unless it is named.
const std::string beside_slurm = R"(
    export ORACLE OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
    export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_oob_tcp_if_include=lo
    "$SOURCE/tests/system/slurm.sh" timeout 200)";

void on_slurm(Sandbox& box, const std::string& script) {
  box.write("site.sh", "set -ex; trap 'tail slurm-*.out' EXIT; jobs=$SOURCE/jobs/slurm\n" + script);
  box.ok(beside_slurm + " bash site.sh");
}

}  // namespace

TEST_SUITE_BEGIN("system");

TEST_CASE("the guide to clusters runs as printed") {
  run_page("docs/cluster.md", "", beside_slurm);
}

TEST_CASE("one node, several ranks and a job array") {
  Sandbox box;
  box.write("job.toml", "planted = \"n=200000,k=5,error=0.2\"\n");
  box.write("grid.toml", "n = 2000\nk = [2, 3, 4]\nerror = 0.1\nseeds = [1, 2]\n");
  on_slurm(box, R"(
    sbatch --cpus-per-task=1 "$jobs/one-node.sbatch" job.toml --out one
    sbatch --nodes=1 --ntasks-per-node=2 --cpus-per-task=1 "$jobs/several-nodes.sbatch" job.toml --out several
    sbatch "$jobs/sweep-array.sbatch" grid.toml --out sweep
    while [[ $(squeue --noheader) ]]; do sleep 0.2; done
    cmp one/clusters.csv several/clusters.csv)");
  CHECK(box.figure("one", "/threads") == 1);
  CHECK(box.figure("several", "/ranks") == 2);
  CHECK(box.ok("cat sweep/sweep-*.csv | grep -c complete").out == "6\n");
}

TEST_CASE("a list of records is shared among ranks, each with its own oracle") {
  Sandbox box;
  on_slurm(box, R"(
    cp "$SOURCE"/jobs/oracles/{records.csv,matcher.py} .
    job=(--items records.csv --text text --pass-columns --exec "python3 matcher.py")
    hearsay solve "${job[@]}" --out plain
    sbatch --nodes=1 --ntasks-per-node=2 --cpus-per-task=1 "$jobs/records.sbatch" "${job[@]}" --out shared
    while [[ $(squeue --noheader) ]]; do sleep 0.2; done
    cmp plain/clusters.csv shared/clusters.csv)");
  CHECK(box.figure("shared", "/ranks") == 2);
  CHECK(box.json("shared/summary.json", "/method") == "guided");
  CHECK(box.has("shared/journal.1.bin"));
}

TEST_CASE("a job that is signalled and requeued ends with the uninterrupted result") {
  Sandbox box;
  on_slurm(box, R"(
    hearsay solve -n 2000 --exec "$ORACLE" --out plain
    # The first attempt is held up until the signal has been sent.
    job=$(sbatch --parsable --cpus-per-task=1 "$jobs/requeue.sbatch" -n 2000 --out run \
      --exec "touch started; until [ -e signalled ]; do sleep 0.1; done; $ORACLE --log asked")
    until [[ -e started ]]; do sleep 0.1; done
    scancel --batch --signal=USR1 "$job"
    sleep 1
    touch signalled
    until [[ $(squeue --noheader --format=%t) == PD ]]; do sleep 0.2; done
    cp run/summary.json first.json
    while [[ $(squeue --noheader) ]]; do sleep 0.2; done
    cmp plain/clusters.csv run/clusters.csv)");
  CHECK(box.json("first.json", "/status") == "stopped");
  CHECK(box.lines("asked").size() == box.figure("plain", "/queries"));
}

TEST_CASE("Snakemake's retries continue a stopped run, and lose no answer") {
  Sandbox box;
  write_people(box, 500);
  box.write("job.toml", "items = 'people.csv'\nexec = 'python3 judge.py'\n");
  box.ok(R"(hearsay solve job.toml --out plain
    STOP=100 snakemake --snakefile "$SOURCE/jobs/Snakefile" --cores 1
    cmp plain/clusters.csv results/clusters.csv)");
  CHECK(box.figure("plain", "/queries") > 100);
  CHECK(box.figure("runs/cluster", "/new_queries") <= 100);
}

TEST_SUITE_END();
