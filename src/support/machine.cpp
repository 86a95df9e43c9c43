#include "support/machine.hpp"

#include <fmt/format.h>
#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cstdlib>
#include <fstream>
#include <vector>

#include "hearsay/oracle.hpp"

namespace hearsay {
namespace {

/// Zero stands for "no limit".
void lower(Limit& limit, std::uint64_t value, const char* source) {
  if (value > 0 && value < limit.value) limit = {value, source};
}

std::uint64_t from_environment(const char* name) {
  const char* text = std::getenv(name);
  return text == nullptr ? 0 : std::strtoull(text, nullptr, 10);
}

/// The n-th word of a file as a number; 0 for "max", -1 or a missing file.
std::uint64_t from_file(const std::string& path, int word = 0) {
  std::ifstream file(path);
  std::string text;
  for (int i = 0; i <= word; ++i) file >> text;
  return file && text[0] != '-' ? std::strtoull(text.c_str(), nullptr, 10) : 0;
}

/// This process's cgroup folders and all their ancestors, in versions 1 and 2.
std::vector<std::string> cgroup_folders(const std::string& root) {
  std::vector<std::string> folders;
  std::ifstream file(root + "/proc/self/cgroup");
  for (std::string line; std::getline(file, line);) {
    const std::size_t first = line.find(':');
    const std::size_t second = line.find(':', first + 1);
    if (second == std::string::npos) continue;
    const std::string mount = root + "/sys/fs/cgroup/" + line.substr(first + 1, second - first - 1);
    for (std::string path = line.substr(second + 1); path.starts_with('/');) {
      folders.push_back(mount + path);
      path.resize(path.rfind('/'));
    }
    folders.push_back(mount);
  }
  return folders;
}

std::uint64_t cores_of_quota(std::uint64_t quota, std::uint64_t period) {
  return period == 0 ? 0 : (quota + period - 1) / period;
}

}  // namespace

Limit thread_limit(const std::string& root, const Team& team) {
  Limit limit{static_cast<std::uint64_t>(sysconf(_SC_NPROCESSORS_ONLN)), "affinity mask"};
  cpu_set_t mask;
  if (sched_getaffinity(0, sizeof mask, &mask) == 0) {
    limit.value = static_cast<std::uint64_t>(CPU_COUNT(&mask));
  }
  Limit node{team.cores_on_node(), "affinity mask"};
  for (const std::string& folder : cgroup_folders(root)) {
    const std::string v2 = folder + "/cpu.max";
    lower(node, cores_of_quota(from_file(v2), from_file(v2, 1)), "cgroup quota");
    lower(node,
          cores_of_quota(from_file(folder + "/cpu.cfs_quota_us"),
                         from_file(folder + "/cpu.cfs_period_us")),
          "cgroup quota");
  }
  lower(node, from_environment("SLURM_CPUS_ON_NODE"), "Slurm allocation");
  lower(limit, std::max<std::uint64_t>(1, node.value / team.ranks_on_node()),
        team.ranks_on_node() > 1 ? "rank's share of the node" : node.source.c_str());
  lower(limit, from_environment("SLURM_CPUS_PER_TASK"), "Slurm allocation");
  return limit;
}

Limit memory_limit(const std::string& root) {
  Limit limit{static_cast<std::uint64_t>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE)),
              "physical memory"};
  rlimit address_space{};
  if (getrlimit(RLIMIT_AS, &address_space) == 0) lower(limit, address_space.rlim_cur, "ulimit -v");
  for (const std::string& folder : cgroup_folders(root)) {
    lower(limit, from_file(folder + "/memory.max"), "cgroup limit");
    lower(limit, from_file(folder + "/memory.limit_in_bytes"), "cgroup limit");
  }
  // Slurm sets one of the two. If both are there, the other is that of the job which submitted
  // this.
  lower(limit,
        std::max(from_environment("SLURM_MEM_PER_NODE"),
                 from_environment("SLURM_MEM_PER_CPU") * from_environment("SLURM_CPUS_ON_NODE"))
            << 20,
        "Slurm allocation");
  return limit;
}

void require_memory(double bytes, const std::string& remedy, std::size_t processes) {
  const Limit limit = memory_limit();
  if (limit.source != "ulimit -v")
    bytes *= static_cast<double>(processes);  // the others are shared
  if (bytes <= static_cast<double>(limit.value)) return;
  throw InputError(
      fmt::format("this job needs about {:.2f} GB of memory but has {:.2f} GB ({}); {}",
                  bytes / 1e9, static_cast<double>(limit.value) / 1e9, limit.source, remedy));
}

std::uint64_t peak_memory() {
  // Unlike getrusage, this figure does not inherit the parent's size across exec.
  std::ifstream status("/proc/self/status");
  std::uint64_t kilobytes = 0;
  for (std::string word; status >> word;) {
    if (word == "VmHWM:") status >> kilobytes;
  }
  return kilobytes << 10;
}

}  // namespace hearsay
