#include "io/folder_lock.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstring>

#include "hearsay/oracle.hpp"
#include "support/stopwatch.hpp"

namespace hearsay {
namespace {

// A run rewrites its lock file at this pace. One that misses so many beats has died.
constexpr std::chrono::milliseconds beat_time(1000);
constexpr int fatal_beats = 15;

std::string host_name() {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  return name.data();
}

/// A network file system shows another node's writes to whoever opens the file anew.
bool is_beating(const Path& lock) {
  const std::string before = read_whole(lock);
  for (int beat = 0; beat < fatal_beats; ++beat) {
    std::this_thread::sleep_for(beat_time);
    if (read_whole(lock) != before) return true;
  }
  return false;
}

/// Making a link is atomic everywhere. Returns false if a living run holds it. With `node_is_ours`,
/// no process of this node does.
bool claim(const Path& link, const Path& lock, bool node_is_ours) {
  const std::string here = host_name() + ':';
  std::error_code error;
  const std::string holder = std::filesystem::read_symlink(link, error);
  if (!holder.empty()) {
    const bool has_ended =
        holder.starts_with(here) &&
        (node_is_ours || (kill(std::atoi(holder.c_str() + here.size()), 0) != 0 && errno == ESRCH));
    if ((!has_ended && is_beating(lock)) || std::filesystem::read_symlink(link, error) != holder)
      return false;
    std::filesystem::remove(link, error);
  }
  std::filesystem::create_symlink(here + std::to_string(getpid()), link, error);
  return !error || (error != std::errc::file_exists && node_is_ours);  // some have no links
}

}  // namespace

FolderLock::FolderLock(const Path& folder, const std::string& name) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (!error)
    descriptor_ = Descriptor(open((folder / name).c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0666));
  if (!descriptor_ || access(folder.c_str(), W_OK) != 0) {
    throw InputError(
        fmt::format("cannot write in the output folder {} ({}); choose another with --out",
                    folder.string(), error ? error.message() : std::strerror(errno)));
  }
  const bool locked = flock(descriptor_.get(), LOCK_EX | LOCK_NB) == 0;
  claim_ = folder / (name + "-holder");
  if ((!locked && errno == EWOULDBLOCK) || !claim(claim_, folder / name, locked)) {
    throw InputError(fmt::format(
        "another run is using {}; wait for it to end, or choose another folder with --out",
        folder.string()));
  }
  heartbeat_.emplace(beat_time, [fd = descriptor_.get(), clock = Stopwatch()] {
    const std::string beat = fmt::format("{:20.6f}\n", clock.seconds());
    if (pwrite(fd, beat.data(), beat.size(), 0) > 0) fdatasync(fd);
  });
}

FolderLock::~FolderLock() {
  heartbeat_.reset();
  std::error_code ignored;
  std::filesystem::remove(claim_, ignored);
  flock(descriptor_.get(), LOCK_UN);  // processes that were forked since share the descriptor
}

std::filesystem::perms permitted_by(std::span<const Path> inputs, const Path& folder) {
  using std::filesystem::perms;
  struct stat output {};
  stat((folder / lock_file).c_str(), &output);
  const std::string inside = std::filesystem::canonical(folder) / "";
  bool group = true;
  bool others = true;
  const auto heed = [&](const Path& path, mode_t for_group, mode_t for_others) {
    struct stat status {};
    if (stat(path.c_str(), &status) != 0) return;
    others &= (status.st_mode & for_others) != 0;
    group &= (status.st_mode & (status.st_gid == output.st_gid ? for_group : for_others)) != 0;
  };
  for (const Path& given : inputs) {
    const Path input = given == "-" ? "/dev/stdin" : given;
    heed(input, S_IRGRP, S_IROTH);
    // A closed folder guards the input, and guards the output too if that lies within.
    std::error_code pipe;
    for (Path above = std::filesystem::canonical(input, pipe).parent_path();
         !pipe && !inside.starts_with((above / "").string()); above = above.parent_path())
      heed(above, S_IXGRP, S_IXOTH);
  }
  return perms::owner_all | (group ? perms::group_all : perms::none) |
         (others ? perms::others_all : perms::none);
}

}  // namespace hearsay
