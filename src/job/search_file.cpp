#include "job/search_file.hpp"

#include <fmt/format.h>

#include "support/digest.hpp"

namespace hearsay {
namespace {

constexpr std::string_view search_mark = "hearsay neighbours ";

std::string first_line(std::uint64_t key, std::span<const std::byte> bytes) {
  return fmt::format("{}{} {:016x} {:016x}\n", search_mark, HEARSAY_VERSION, key, digest_of(bytes));
}

}  // namespace

Path SearchFile::path_of(std::size_t nth) const {
  return folder_ / (nth == 0 ? "neighbours.bin" : fmt::format("neighbours-{}.bin", nth + 1));
}

bool SearchFile::load(std::size_t nth, std::uint64_t key, std::span<std::byte> bytes) const {
  const Path path = path_of(nth);
  if (!std::filesystem::is_regular_file(path)) return false;
  const std::size_t length = first_line(key, {}).size();
  std::string lists;
  StoredFile(path).read_at(length, bytes.size(), lists);
  if (lists.size() != bytes.size() ||
      read_start(path, length) != first_line(key, std::as_bytes(std::span(lists))))
    return false;
  std::memcpy(bytes.data(), lists.data(), bytes.size());
  notice_(fmt::format("took the neighbours from {}", path.string()));
  return true;
}

void SearchFile::save(std::size_t nth, std::uint64_t key, std::span<const std::byte> bytes) const {
  const Path path = path_of(nth);
  try {
    if (std::filesystem::exists(path) &&
        !search_mark.starts_with(read_start(path, search_mark.size())))
      throw InputError(fmt::format("{} is not as hearsay wrote it", path.string()));
    const std::string line = first_line(key, bytes);
    Draft draft(path);
    draft.file().write_at(0, line);
    draft.file().write_at(line.size(), {reinterpret_cast<const char*>(bytes.data()), bytes.size()});
    draft.publish(line.size() + bytes.size());
  } catch (const std::exception& error) {
    notice_(fmt::format("the neighbours are not kept, so a later run will search again: {}",
                        error.what()));
  }
}

}  // namespace hearsay
