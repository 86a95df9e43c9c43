// Files that are written, with every failure reported.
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
  explicit operator bool() const { return fd_ >= 0; }

 private:
  int fd_;
};

class OutputFile {
 public:
  /// Opens or creates the file, keeping what it holds.
  explicit OutputFile(Path path);
  void write_at(std::uint64_t offset, std::string_view bytes) const;
  void truncate(std::uint64_t size) const;
  void sync() const;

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
  [[nodiscard]] const OutputFile& file() const { return file_; }
  void publish(std::uint64_t size);

 private:
  [[nodiscard]] Path draft_path() const { return path_.string() + ".part"; }
  Path path_;
  OutputFile file_;
};

void write_whole(const Path& path, std::string_view content);

/// The bytes as they are. Throws InputError if they cannot be read.
std::string read_whole(const Path& path);

/// Creates the folder if need be, checks that it can be written, and keeps other runs out of it
/// for as long as the result lives.
[[nodiscard]] Descriptor claim_folder(const Path& folder, const std::string& lock_name = ".lock");

}  // namespace hearsay
