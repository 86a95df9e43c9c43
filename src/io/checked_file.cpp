#include "io/checked_file.hpp"

#include <fmt/format.h>

#include "hearsay/oracle.hpp"

namespace hearsay {

void write_checked(const Path& folder, const FileKind& kind, std::string_view body) {
  std::string bytes(kind.mark);
  append_number(bytes, kind.version);
  append_number(bytes, crc_of(body));
  write_whole(folder / kind.name, bytes.append(body), true);
}

void append_hashes(std::string& body, std::span<const std::uint64_t> hashes) {
  append_number(body, std::uint64_t{hashes.size()});
  for (const std::uint64_t hash : hashes) append_number(body, hash);
}

CheckedReader::CheckedReader(const Path& folder, const FileKind& kind)
    : path_(folder / kind.name),
      remedy_(kind.remedy),
      bytes_(read_whole(path_)),
      at_(kind.mark.size()) {
  if (!bytes_.starts_with(kind.mark)) refuse();
  if (take<std::uint32_t>() > kind.version)
    throw InputError(
        fmt::format("{} was written in a newer format; upgrade hearsay", path_.string()));
  const auto crc = take<std::uint32_t>();
  if (crc != crc_of(std::string_view(bytes_).substr(at_))) refuse();
}

std::vector<std::uint64_t> CheckedReader::take_hashes() {
  std::vector<std::uint64_t> hashes;
  for (auto count = take<std::uint64_t>(); count > 0; --count)
    hashes.push_back(take<std::uint64_t>());
  return hashes;
}

void CheckedReader::refuse() const {
  throw InputError(fmt::format("{} is damaged; {}", path_.string(), remedy_));
}

}  // namespace hearsay
