#include "io/file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstring>

#include "hearsay/oracle.hpp"
#include "io/ids.hpp"

namespace hearsay {
namespace {

Descriptor open_to_write(const Path& path) {
  return Descriptor(open(path.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0666));
}

[[noreturn]] void cannot_read(const Path& path) {
  throw InputError(fmt::format(
      "{} cannot be read ({}); check the path, or try again if the file system was at fault",
      path.string(), std::strerror(errno)));
}

std::string host_name() {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  return name.data();
}

/// Making a link is atomic everywhere. Returns false if a run that may be alive holds it.
bool claim_by_link(const Path& link) {
  const std::string here = host_name() + ':';
  std::error_code error;
  const std::string holder = std::filesystem::read_symlink(link, error);
  if (holder.starts_with(here) && kill(std::atoi(holder.c_str() + here.size()), 0) != 0 &&
      errno == ESRCH) {
    std::filesystem::remove(link, error);
  }
  std::filesystem::create_symlink(here + std::to_string(getpid()), link, error);
  return !error;
}

Path checksum_of(const Path& path) { return path.parent_path() / ("." + path.stem().string()); }

}  // namespace

Descriptor::~Descriptor() {
  if (fd_ >= 0) ::close(fd_);
}

StoredFile::StoredFile(Path path)
    : path_(std::move(path)), descriptor_(open(path_.c_str(), O_RDONLY | O_CLOEXEC)) {
  struct stat status {};
  if (!descriptor_ || fstat(descriptor_.get(), &status) != 0) cannot_read(path_);
  size_ = static_cast<std::uint64_t>(status.st_size);
}

void StoredFile::read_at(std::uint64_t offset, std::size_t count, std::string& bytes) const {
  bytes.resize(std::min<std::uint64_t>(count, size_ - std::min(size_, offset)));
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t got = pread(descriptor_.get(), &bytes[done], bytes.size() - done,
                              static_cast<off_t>(offset + done));
    if (got < 0 && errno == EINTR) continue;
    if (got == 0) errno = ESTALE;
    if (got <= 0) cannot_read(path_);
    done += static_cast<std::size_t>(got);
  }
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

void OutputFile::reserve(std::uint64_t size) const {
  fallocate(descriptor_.get(), FALLOC_FL_KEEP_SIZE, 0, static_cast<off_t>(size));
}

void OutputFile::truncate(std::uint64_t size) const {
  if (ftruncate(descriptor_.get(), static_cast<off_t>(size)) != 0) fail();
}

void OutputFile::sync() const {
  if (fdatasync(descriptor_.get()) != 0 && errno != EINVAL) fail();
}

void OutputFile::start_sync() const {
  sync_file_range(descriptor_.get(), 0, 0, SYNC_FILE_RANGE_WRITE);  // only a hint
}

void OutputFile::close() {
  if (descriptor_ && ::close(descriptor_.release()) != 0) fail();
}

Draft::~Draft() {
  std::error_code ignored;
  if (std::uncaught_exceptions() > 0) std::filesystem::remove(draft_path(), ignored);
}

void Draft::publish(std::uint64_t size, bool durable) {
  file_.truncate(size);  // a killed run may have left a longer draft
  if (durable) file_.sync();
  file_.close();
  std::filesystem::rename(draft_path(), path_);
  if (!durable) return;
  const Descriptor folder(open((path_.parent_path() / ".").c_str(), O_RDONLY | O_CLOEXEC));
  if (folder && fsync(folder.get()) != 0 && errno != EINVAL) {
    throw std::runtime_error(
        fmt::format("cannot sync the folder of {} ({}); mend that and run the same command again",
                    path_.string(), std::strerror(errno)));
  }
}

void write_whole(const Path& path, std::string_view content, bool durable) {
  Draft draft(path);
  draft.file().write_at(0, content);
  draft.publish(content.size(), durable);
}

std::string read_start(const Path& path, std::size_t count) {
  std::string start;
  StoredFile(path).read_at(0, count, start);
  return start;
}

std::string read_whole(const Path& path) {
  const StoredFile file(path);
  std::string content;
  file.read_at(0, file.size(), content);
  return content;
}

void write_for_editing(const Path& path, std::string_view content) {
  write_whole(checksum_of(path), std::to_string(stable_hash(content)));
  write_whole(path, content);
}

bool was_edited(const Path& path) {
  return std::filesystem::exists(path) &&
         (!std::filesystem::exists(checksum_of(path)) ||
          read_whole(checksum_of(path)).find(std::to_string(stable_hash(read_whole(path)))) ==
              std::string::npos);
}

FolderLock::FolderLock(const Path& folder, const std::string& name) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (!error) descriptor_ = open_to_write(folder / name);
  if (!descriptor_ || access(folder.c_str(), W_OK) != 0) {
    throw InputError(
        fmt::format("cannot write in the output folder {} ({}); choose another with --out",
                    folder.string(), error ? error.message() : std::strerror(errno)));
  }
  const auto busy = [&](const std::string& more) {
    return InputError(fmt::format(
        "another run is using {}; wait for it to end, or choose another folder with --out{}",
        folder.string(), more));
  };
  if (flock(descriptor_.get(), LOCK_EX | LOCK_NB) == 0) return;
  if (errno == EWOULDBLOCK) throw busy("");
  // Some parallel file systems have no locks.
  const Path link = folder / (name + "-holder");
  if (!claim_by_link(link))
    throw busy(fmt::format(". If none is, remove the lock {}", link.string()));
  claim_ = link;
}

FolderLock::~FolderLock() {
  std::error_code ignored;
  if (!claim_.empty()) std::filesystem::remove(claim_, ignored);
}

}  // namespace hearsay
