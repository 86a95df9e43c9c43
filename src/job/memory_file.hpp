// extend.bin: what a finished run leaves for the one that extends it. docs/formats.md has its
// layout.
#pragma once

#include "core/run.hpp"
#include "io/checked_file.hpp"

namespace hearsay {

inline constexpr FileKind memory_file{
    "extend.bin", "HEARSAYX", 1,
    "run that folder's command again to write it anew, or delete it to extend without its answers "
    "and its check for edits"};

struct RunMemory {
  std::uint64_t next_number = 0;           ///< no cluster of this run or an earlier one had it
  std::vector<std::uint64_t> ids = {};     ///< by item: the hash of its id
  std::vector<std::uint64_t> hashes = {};  ///< and of its content; empty if the items had none
  Hearing heard = {};
};

void write_memory(const Path& folder, const RunMemory& memory);
/// Nothing if the folder has none. Throws InputError if it is damaged, or of a later format.
std::optional<RunMemory> read_memory(const Path& folder);

}  // namespace hearsay
