#include "job/checkpoint_files.hpp"

#include <fmt/format.h>

#include "support/digest.hpp"

namespace hearsay {
namespace {

constexpr std::string_view checkpoint_mark = "hearsay checkpoint ", name_prefix = "checkpoint-";
constexpr std::size_t block_bytes = std::size_t{1} << 21;  // enough to hash on many threads

Path checkpoint_path(const Path& folder, const std::string& name) {
  return folder / fmt::format("{}{}.bin", name_prefix, name);
}

std::string first_line(std::uint64_t key, std::uint64_t digest) {
  return fmt::format("{}{} {:016x} {:016x}\n", checkpoint_mark, HEARSAY_VERSION, key, digest);
}

std::uint64_t with_block(std::uint64_t digest, std::string_view block) {
  return mix(digest) + digest_of(std::span(block));
}

bool is_checkpoint(const Path& path) {
  return checkpoint_mark.starts_with(read_start(path, checkpoint_mark.size()));
}

class CheckpointWriter final : public Archive {
 public:
  explicit CheckpointWriter(const Path& path) : draft_(path) {}
  [[nodiscard]] bool is_reading() const override { return false; }

  void publish(std::uint64_t key) {
    if (!block_.empty()) flush();
    draft_.file().write_at(0, first_line(key, digest_));
    draft_.publish(offset_);
  }

 private:
  void transfer(std::span<std::byte> bytes) override {
    while (!bytes.empty()) {
      const std::size_t count = std::min(bytes.size(), block_bytes - block_.size());
      block_.append(reinterpret_cast<const char*>(bytes.data()), count);
      bytes = bytes.subspan(count);
      if (block_.size() == block_bytes) flush();
    }
  }
  void flush() {
    digest_ = with_block(digest_, block_);
    draft_.file().write_at(std::exchange(offset_, offset_ + block_.size()), block_);
    block_.clear();
  }

  Draft draft_;
  std::string block_;
  std::uint64_t offset_ = first_line(0, 0).size(), digest_ = 0;
};

class CheckpointReader final : public Archive {
 public:
  explicit CheckpointReader(const Path& path) : file_(path) {}
  [[nodiscard]] bool is_reading() const override { return true; }

  /// In the place of reading it.
  std::uint64_t digest() {
    std::uint64_t digest = 0;
    while (next_block()) digest = with_block(digest, block_);
    return digest;
  }

 private:
  bool next_block() {
    file_.read_at(std::exchange(offset_, offset_ + block_bytes), block_bytes, block_);
    rest_ = block_;
    return !rest_.empty();
  }
  void transfer(std::span<std::byte> bytes) override {
    while (!bytes.empty()) {
      if (rest_.empty() && !next_block())
        throw InputError(
            fmt::format("{} is from another build of hearsay; delete it", file_.path().string()));
      const std::size_t count = rest_.copy(reinterpret_cast<char*>(bytes.data()), bytes.size());
      rest_.remove_prefix(count);
      bytes = bytes.subspan(count);
    }
  }

  StoredFile file_;
  std::string block_;
  std::string_view rest_;
  std::uint64_t offset_ = first_line(0, 0).size();
};

}  // namespace

bool CheckpointFiles::holds(const std::string& name, std::uint64_t key) const {
  constexpr std::size_t digest_bytes = 17;  // at the line's end
  const Path path = checkpoint_path(folder_, name);
  if (!std::filesystem::is_regular_file(path)) return false;
  const std::string keyed = first_line(key, 0);
  const std::string line = read_start(path, keyed.size());
  return line.starts_with(keyed.substr(0, keyed.size() - digest_bytes)) &&
         line == first_line(key, CheckpointReader(path).digest());
}

void CheckpointFiles::load(const std::string& name, const Keep& keep) {
  const Path path = checkpoint_path(folder_, name);
  CheckpointReader reader(path);
  keep(reader);
  notice_(fmt::format("continuing from {}", path.string()));
}

void CheckpointFiles::save(const std::string& name, std::uint64_t key, const Keep& keep) {
  const Path path = checkpoint_path(folder_, name);
  try {
    if (std::filesystem::exists(path) && !is_checkpoint(path))
      throw InputError(fmt::format("{} is not as hearsay wrote it", path.string()));
    CheckpointWriter writer(path);
    keep(writer);
    writer.publish(key);
    has_saved_ = true;
    remove_checkpoints(folder_, name + '-');
  } catch (const std::exception& error) {
    if (!std::exchange(has_failed_, true))
      notice_(fmt::format("a checkpoint is not kept, so a later run will repeat its work: {}",
                          error.what()));
  }
}

void CheckpointFiles::remove_checkpoints(const Path& folder, const std::string& beginning) {
  for (const Path& path : std::vector<Path>(std::filesystem::directory_iterator(folder), {})) {
    if (path.filename().string().starts_with(std::string(name_prefix) + beginning) &&
        path.extension() == ".bin" && is_checkpoint(path))
      std::filesystem::remove(path);
  }
}

}  // namespace hearsay
