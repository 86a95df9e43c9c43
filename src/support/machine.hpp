// How many threads and how much memory this process may use.
#pragma once

#include <cstdint>
#include <string>

#include "support/team.hpp"

namespace hearsay {

struct Limit {
  std::uint64_t value = 0;
  std::string source;
};

/// The least of the affinity mask, the cgroup quota and Slurm's allocation. Ranks on one node share
/// those. `root` stands before /proc and /sys.
Limit thread_limit(const std::string& root = "", const Team& team = Team::solo());

/// In bytes: the least of physical memory, `ulimit -v`, the cgroup limit and Slurm's allocation.
Limit memory_limit(const std::string& root = "");

/// Throws InputError if a job of this size cannot fit, in each of the node's `processes`.
void require_memory(double bytes, const std::string& remedy, std::size_t processes = 1);

std::uint64_t peak_memory();

}  // namespace hearsay
