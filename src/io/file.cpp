#include "io/file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "hearsay/oracle.hpp"
#include "records/ids.hpp"
#include "support/parallel.hpp"

namespace hearsay {
namespace {

Descriptor open_to_write(const Path& path) {
  constexpr mode_t anyone = 0666;
  struct stat lock {};
  const bool limited = stat((path.parent_path() / lock_file).c_str(), &lock) == 0;
  return Descriptor(open(path.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC,
                         limited ? (lock.st_mode & anyone) | S_IRUSR | S_IWUSR : anyone));
}

[[noreturn]] void cannot_read(const Path& path) {
  throw InputError(fmt::format(
      "{} cannot be read ({}); check the path, or try again if the file system was at fault",
      path.string(), std::strerror(errno)));
}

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

std::uint64_t checksum_of(const Path& path) {
  constexpr std::size_t piece = std::size_t{1} << 20;  // stays in the cache
  const StoredFile file(path);
  return parallel_sum(file.size(), piece, [&](std::size_t begin, std::size_t end) {
    std::string bytes;
    file.read_at(begin, end - begin, bytes);
    return stable_hash(bytes, begin);
  });
}

Path seal_of(const Path& path) { return path.parent_path() / ('.' + path.stem().string()); }

void seal(const Path& path) { write_whole(seal_of(path), std::to_string(checksum_of(path))); }

bool was_edited(const Path& path) {
  return std::filesystem::exists(path) &&
         (!std::filesystem::exists(seal_of(path)) ||
          read_whole(seal_of(path)) != std::to_string(checksum_of(path)));
}

}  // namespace hearsay
