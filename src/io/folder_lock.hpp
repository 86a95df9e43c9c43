// Who may use an output folder: one run at a time, and no reader who could not read its inputs.
#pragma once

#include <optional>
#include <span>

#include "io/file.hpp"
#include "support/ticker.hpp"

namespace hearsay {

/// Keeps other runs out of a folder for as long as it lives, also those on other nodes.
class FolderLock {
 public:
  /// Creates the folder if need be, and checks that it can be written.
  explicit FolderLock(const Path& folder, const std::string& name = lock_file);
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;
  ~FolderLock();

 private:
  Descriptor descriptor_;
  Path claim_;  ///< a link that names this process, since a lock may hold on one node alone
  std::optional<Ticker> heartbeat_;
};

/// The permissions that a file in this locked folder may have, if it shows what the inputs hold.
/// "-" is standard input.
std::filesystem::perms permitted_by(std::span<const Path> inputs, const Path& folder);

}  // namespace hearsay
