// Files, with every failure reported.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <utility>

namespace hearsay {

using Path = std::filesystem::path;

/// Owns a file descriptor.
class Descriptor {
 public:
  explicit Descriptor(int fd = -1) : fd_(fd) {}
  Descriptor(Descriptor&& other) noexcept : fd_(std::exchange(other.fd_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(fd_, other.fd_);
    return *this;
  }
  ~Descriptor();
  [[nodiscard]] int get() const { return fd_; }
  /// Gives it up without closing it.
  int release() { return std::exchange(fd_, -1); }
  explicit operator bool() const { return fd_ >= 0; }

 private:
  int fd_;
};

class StoredFile {
 public:
  /// Throws InputError if it cannot be opened.
  explicit StoredFile(Path path);
  [[nodiscard]] const Path& path() const { return path_; }
  [[nodiscard]] std::uint64_t size() const { return size_; }
  /// Sets `bytes` to that many from the offset on, or fewer at the file's end. Throws on an error.
  void read_at(std::uint64_t offset, std::size_t count, std::string& bytes) const;

 private:
  Path path_;
  Descriptor descriptor_;
  std::uint64_t size_ = 0;
};

class OutputFile {
 public:
  /// Opens or creates the file, keeping what it holds.
  explicit OutputFile(Path path);
  void write_at(std::uint64_t offset, std::string_view bytes) const;
  /// Only a hint, which makes writes up to that size quicker.
  void reserve(std::uint64_t size) const;
  void truncate(std::uint64_t size) const;
  void sync() const;
  /// Starts the write-back, so that a later sync() has less to wait for.
  void start_sync() const;
  /// Network file systems report a full quota only now.
  void close();

 private:
  [[noreturn]] void fail() const;
  Path path_;
  Descriptor descriptor_;
};

/// A file that appears whole or not at all: it is written under another name and then renamed.
class Draft {
 public:
  explicit Draft(Path path) : path_(std::move(path)), file_(draft_path()) {}
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;
  ~Draft();
  OutputFile& file() { return file_; }
  /// With `durable` it also survives a power cut.
  void publish(std::uint64_t size, bool durable = false);

  [[nodiscard]] Path draft_path() const { return path_.string() + ".part"; }

 private:
  Path path_;
  OutputFile file_;
};

void write_whole(const Path& path, std::string_view content, bool durable = false);

/// The bytes as they are. Throws InputError if they cannot be read.
std::string read_whole(const Path& path);
/// The first bytes, or all of a shorter file.
std::string read_start(const Path& path, std::size_t count);

/// A hash of the file's bytes.
std::uint64_t checksum_of(const Path& path);

/// For a file that people may edit: notes its checksum in a hidden file beside it.
void seal(const Path& path);
[[nodiscard]] Path seal_of(const Path& path);
/// Whether the file is there, and not as it was sealed.
bool was_edited(const Path& path);

/// No file is created more readable than the one of this name beside it.
inline constexpr const char* lock_file = ".lock";

}  // namespace hearsay
