// What an oracle is made of, as hashes: enough to tell that it has changed, and nothing to read.
#pragma once

#include <map>
#include <span>

#include "io/file.hpp"

namespace hearsay {

/// By the name that a message gives each part.
using Hashes = std::map<std::string, std::uint64_t>;

struct Fingerprint {
  Hashes code = {};
  /// Files and values that it can reach. It may read them, or write them as it does a log.
  Hashes data = {};
};

/// Of the files that a shell command names, and of the scripts that its scripts name or import.
/// The `ignored` files and folders are left out.
Fingerprint files_of_command(std::string_view command, std::span<const Path> ignored);

}  // namespace hearsay
