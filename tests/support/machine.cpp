// The limits on threads and memory, read from a made-up /proc and /sys.
#include "support/machine.hpp"

#include "sandbox.hpp"

using namespace hearsay;

TEST_CASE("a cgroup's limits count, in either version and from any ancestor") {
  Sandbox box;
  const std::uint64_t cores = thread_limit(box.path("")).value;
  SUBCASE("version 2") {
    box.write("proc/self/cgroup", "0::/job/step\n");
    box.write("sys/fs/cgroup/job/step/cpu.max", "max 100000\n");
    box.write("sys/fs/cgroup/job/cpu.max", "50000 100000\n");
    box.write("sys/fs/cgroup/job/memory.max", "1000000\n");
  }
  SUBCASE("version 1") {
    box.write("proc/self/cgroup", "4:cpu,cpuacct:/job\n3:memory:/job\n");
    box.write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "-1\n");
    box.write("sys/fs/cgroup/cpu,cpuacct/job/cpu.cfs_quota_us", "100000\n");
    box.write("sys/fs/cgroup/cpu,cpuacct/job/cpu.cfs_period_us", "100000\n");
    box.write("sys/fs/cgroup/memory/job/memory.limit_in_bytes", "1000000\n");
  }
  CHECK(thread_limit(box.path("")).value == 1);
  if (cores > 1) CHECK(thread_limit(box.path("")).source == "cgroup quota");
  CHECK(memory_limit(box.path("")).value == 1000000);
}

TEST_CASE("the log names the threads and their source") {
  Sandbox box;
  const std::string solve = " hearsay solve --planted n=1000,k=2,error=0.1 --out run";
  CHECK(box.ok("taskset -c \"$(awk '/Cpus_allowed_list/ { print $2 + 0 }' /proc/self/status)\"" +
               solve)
            .err == Has("1 thread (affinity mask)"));
  CHECK(box.ok("SLURM_CPUS_PER_TASK=1" + solve).err ==
        Has(thread_limit().value > 1 ? "1 thread (Slurm allocation)" : "1 thread"));
  CHECK(box.figure("run", "/threads") == 1);
}

TEST_CASE("a job too large for its memory is refused before it starts") {
  Sandbox box;
  const Ran ran = box.expect(
      2, "SLURM_MEM_PER_NODE=500 hearsay solve --planted n=1e8,k=10,error=0.2 --out run");
  CHECK(ran.err == Has("needs about 0.85 GB of memory but has 0.52 GB (Slurm allocation)"));
  CHECK_FALSE(box.has("run"));
}
