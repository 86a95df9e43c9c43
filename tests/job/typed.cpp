// A job runs without the command line.
#include "job/run_job.hpp"
#include "sandbox.hpp"

using namespace hearsay;

TEST_CASE("a typed job keeps a journal and writes its run folder") {
  Sandbox box;
  const std::string oracle = box.ok("echo -n \"$ORACLE\"").out;
  for (const bool again : {false, true}) {
    Job job({.source = Source::exec, .exec = {oracle}, .n = 300, .out = box.path("run")},
            Team::solo(), {});
    const Finished run = run_job(job, {});
    CHECK(run.outcome.clusters == 3);
    CHECK(run.facts.bought == (again ? 0 : run.outcome.queries));
  }
  CHECK(box.lines("run/clusters.csv").size() == 301);
  CHECK(box.figure("run", "/new_queries") == 0);
}
