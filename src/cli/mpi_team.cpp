#include "cli/mpi_team.hpp"

#include "cli/console.hpp"

#ifdef HEARSAY_WITH_MPI
#include <mpi.h>

#include <chrono>
#include <climits>
#include <thread>

namespace hearsay {
namespace {

/// Each rank's part of a buffer, as MPI counts it.
struct Extents {
  std::vector<int> counts, offsets;
  std::uint64_t total = 0;

  explicit Extents(const std::vector<std::uint64_t>& lengths) {
    for (const std::uint64_t count : lengths) {
      counts.push_back(static_cast<int>(count));
      offsets.push_back(static_cast<int>(total));
      total += count;
    }
    if (total > INT_MAX)
      throw std::runtime_error("the ranks have over 2 GB to exchange; run this job as one process");
  }
};

class MpiTeam final : public Team {
 public:
  MpiTeam() {
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &thread_level_);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &size_);
    MPI_Comm node = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    MPI_Comm_size(node, &on_node_);
    MPI_Comm_free(&node);
  }
  [[nodiscard]] bool allows_threads() const { return thread_level_ >= MPI_THREAD_FUNNELED; }
  [[nodiscard]] std::size_t ranks_on_node() const override {
    return static_cast<std::size_t>(on_node_);
  }
  [[nodiscard]] std::size_t rank() const override { return static_cast<std::size_t>(rank_); }
  [[nodiscard]] std::size_t size() const override { return static_cast<std::size_t>(size_); }

 private:
  /// MPI waits by spinning, which would take a core from the oracle of a slower rank.
  static void wait_gently(MPI_Request& request) {
    const Stopwatch waited;
    for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && done == 0;) {
      if (waited.seconds() > 1e-3) std::this_thread::sleep_for(std::chrono::microseconds(200));
    }
  }

  std::vector<std::byte> gather_bytes(std::span<const std::byte> mine) override {
    const std::uint64_t length = mine.size();
    std::vector<std::uint64_t> lengths(size());
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Iallgather(&length, 1, MPI_UINT64_T, lengths.data(), 1, MPI_UINT64_T, MPI_COMM_WORLD,
                   &request);
    wait_gently(request);
    const Extents in(lengths);
    std::vector<std::byte> all(in.total);
    MPI_Allgatherv(mine.data(), in.counts[rank()], MPI_BYTE, all.data(), in.counts.data(),
                   in.offsets.data(), MPI_BYTE, MPI_COMM_WORLD);
    return all;
  }

  std::vector<std::byte> exchange_bytes(
      std::span<const std::span<const std::byte>> parts) override {
    std::vector<std::byte> sent;
    std::vector<std::uint64_t> sizes;
    for (const auto part : parts) {
      sent.insert(sent.end(), part.begin(), part.end());
      sizes.push_back(part.size());
    }
    std::vector<std::uint64_t> lengths(size());
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Ialltoall(sizes.data(), 1, MPI_UINT64_T, lengths.data(), 1, MPI_UINT64_T, MPI_COMM_WORLD,
                  &request);
    wait_gently(request);
    const Extents out(sizes);
    const Extents in(lengths);
    std::vector<std::byte> received(in.total);
    MPI_Alltoallv(sent.data(), out.counts.data(), out.offsets.data(), MPI_BYTE, received.data(),
                  in.counts.data(), in.offsets.data(), MPI_BYTE, MPI_COMM_WORLD);
    return received;
  }

  int rank_ = 0, size_ = 1, on_node_ = 1, thread_level_ = 0;
};

}  // namespace

int run_with_mpi(const std::function<int(Team&)>& body) {
  MpiTeam team;
  int status = 0;
  try {
    if (!team.allows_threads()) {
      throw InputError(
          "this MPI library does not allow threads (MPI_THREAD_FUNNELED); build hearsay against "
          "one that does, or leave out --mpi");
    }
    status = body(team);
  } catch (const std::exception& error) {
    // Bad input is the same on every rank, so the others give the first a moment to say it.
    if (team.rank() > 0) std::this_thread::sleep_for(std::chrono::seconds(1));
    MPI_Abort(MPI_COMM_WORLD, report_error(error));
  }
  MPI_Finalize();
  return status;
}

}  // namespace hearsay

#else

int hearsay::run_with_mpi(const std::function<int(Team&)>& /*body*/) {
  throw InputError(
      "this hearsay was built without MPI; install an MPI library and build it again, or leave out "
      "--mpi");
}

#endif
