#include "io/file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <fstream>
#include <sstream>

#include "hearsay/oracle.hpp"

namespace hearsay {
namespace {

Descriptor open_to_write(const Path& path) {
  return Descriptor(open(path.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0666));
}

}  // namespace

Descriptor::~Descriptor() {
  if (fd_ >= 0) close(fd_);
}

OutputFile::OutputFile(Path path) : path_(std::move(path)), descriptor_(open_to_write(path_)) {
  if (!descriptor_) fail();
}

void OutputFile::fail() const {
  const bool full = errno == ENOSPC || errno == EDQUOT || errno == EFBIG;
  const std::string cause = std::strerror(errno);
  throw std::runtime_error(fmt::format(
      "cannot write {} ({}); {} and run the same command again. Recorded answers are safe",
      path_.string(), cause, full ? "the disk or quota is full: free some space" : "mend that"));
}

void OutputFile::write_at(std::uint64_t offset, std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t written =
        pwrite(descriptor_.get(), bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (written < 0 && errno == EINTR) continue;
    if (written <= 0) fail();
    bytes.remove_prefix(static_cast<std::size_t>(written));
    offset += static_cast<std::uint64_t>(written);
  }
}

void OutputFile::truncate(std::uint64_t size) const {
  if (ftruncate(descriptor_.get(), static_cast<off_t>(size)) != 0) fail();
}

void OutputFile::sync() const {
  if (fdatasync(descriptor_.get()) != 0 && errno != EINVAL) fail();
}

Draft::~Draft() {
  std::error_code ignored;
  if (std::uncaught_exceptions() > 0) std::filesystem::remove(draft_path(), ignored);
}

void Draft::publish(std::uint64_t size) {
  file_.truncate(size);  // a killed run may have left a longer draft
  std::filesystem::rename(draft_path(), path_);
}

void write_whole(const Path& path, std::string_view content) {
  Draft draft(path);
  draft.file().write_at(0, content);
  draft.publish(content.size());
}

std::string read_whole(const Path& path) {
  std::ifstream file(path, std::ios::binary);
  if (!file)
    throw InputError(
        fmt::format("{} cannot be read ({}); check the path", path.string(), std::strerror(errno)));
  std::ostringstream content;
  content << file.rdbuf();
  return std::move(content).str();
}

Descriptor claim_folder(const Path& folder, const std::string& lock_name) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  Descriptor lock = error ? Descriptor() : open_to_write(folder / lock_name);
  if (!lock || access(folder.c_str(), W_OK) != 0) {
    throw InputError(
        fmt::format("cannot write in the output folder {} ({}); choose another with --out",
                    folder.string(), error ? error.message() : std::strerror(errno)));
  }
  // Some parallel file systems have no locks; a run there goes ahead unguarded.
  if (flock(lock.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    throw InputError(fmt::format(
        "another run is using {}; wait for it to end, or choose another folder with --out",
        folder.string()));
  }
  return lock;
}

}  // namespace hearsay
