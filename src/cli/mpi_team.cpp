#include "cli/mpi_team.hpp"

#include "cli/console.hpp"

#ifdef HEARSAY_WITH_MPI
#include <mpi.h>
#include <sched.h>

#include <chrono>
#include <climits>
#include <thread>

namespace hearsay {
namespace {

/// Of one message. MPI counts in 32 bits, and keeps a buffer of this size beside it.
constexpr std::size_t most_message_bytes = std::size_t{1} << 22;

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
    cpu_set_t cores{};
    sched_getaffinity(0, sizeof cores, &cores);
    MPI_Allreduce(MPI_IN_PLACE, &cores, sizeof cores, MPI_BYTE, MPI_BOR, node);
    cores_ = CPU_COUNT(&cores);
    MPI_Comm_free(&node);
  }
  [[nodiscard]] bool allows_threads() const { return thread_level_ >= MPI_THREAD_FUNNELED; }
  [[nodiscard]] std::size_t ranks_on_node() const override {
    return static_cast<std::size_t>(on_node_);
  }
  [[nodiscard]] std::size_t cores_on_node() const override {
    return static_cast<std::size_t>(cores_);
  }
  [[nodiscard]] std::vector<std::string_view> launcher_variables() const override {
    return {"OMPI_", "PMIX_", "PMI_", "HYDRA_", "SLURM_STEP", "SLURM_PROCID", "SLURM_LOCALID"};
  }
  [[nodiscard]] std::size_t rank() const override { return static_cast<std::size_t>(rank_); }
  [[nodiscard]] std::size_t size() const override { return static_cast<std::size_t>(size_); }

  std::vector<std::uint64_t> gather_counts(std::uint64_t mine) override {
    std::vector<std::uint64_t> all(size());
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Iallgather(&mine, 1, MPI_UINT64_T, all.data(), 1, MPI_UINT64_T, MPI_COMM_WORLD, &request);
    wait_gently(request);
    return all;
  }
  void add_up(std::span<std::uint32_t> values) override { reduce(values, MPI_UINT32_T, MPI_SUM); }
  void take_most(std::span<std::uint64_t> values) override {
    reduce(values, MPI_UINT64_T, MPI_MAX);
  }

 private:
  /// MPI waits by spinning, which would take a core from the oracle of a slower rank.
  static void wait_gently(MPI_Request& request) {
    constexpr double spinning_seconds = 1e-3;  // in which ranks that keep step will meet
    constexpr std::chrono::microseconds nap(200);
    const Stopwatch waited;
    for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && done == 0;) {
      if (waited.seconds() > spinning_seconds) std::this_thread::sleep_for(nap);
    }
  }

  template <class T>
  static void reduce(std::span<T> values, MPI_Datatype type, MPI_Op operation) {
    constexpr std::size_t most = most_message_bytes / sizeof(T);
    for (std::size_t at = 0; at < values.size(); at += most)
      MPI_Allreduce(MPI_IN_PLACE, &values[at], static_cast<int>(std::min(most, values.size() - at)),
                    type, operation, MPI_COMM_WORLD);
  }
  void merge_bytes(std::span<std::byte> bytes) override { reduce(bytes, MPI_BYTE, MPI_BOR); }

  // Each message takes the same stretch of every rank's part, so that all send at once.
  void complete_bytes(std::span<std::byte> bytes, std::span<const std::size_t> bounds) override {
    std::vector<std::byte> message;
    const std::size_t most = std::max<std::size_t>(1, most_message_bytes / size());
    for (std::size_t done = 0;; done += most) {
      std::vector<std::uint64_t> lengths;
      for (std::size_t r = 0; r < size(); ++r)
        lengths.push_back(std::min(most, std::max(done, bounds[r + 1] - bounds[r]) - done));
      const Extents in(lengths);
      if (in.total == 0) return;
      const auto part_of = [&](std::size_t r) {
        return bytes.data() + std::min(bounds[r] + done, bounds[r + 1]);
      };
      message.resize(in.total);
      MPI_Allgatherv(part_of(rank()), in.counts[rank()], MPI_BYTE, message.data(), in.counts.data(),
                     in.offsets.data(), MPI_BYTE, MPI_COMM_WORLD);
      for (std::size_t r = 0; r < size(); ++r) {
        if (r != rank()) std::copy_n(message.data() + in.offsets[r], lengths[r], part_of(r));
      }
    }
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

  int rank_ = 0, size_ = 1, on_node_ = 1, cores_ = 1, thread_level_ = 0;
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
