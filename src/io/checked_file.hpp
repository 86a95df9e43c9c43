// A binary file of a run folder that is written whole: a mark, a version, a CRC-32 and a body.
#pragma once

#include <cstring>
#include <span>
#include <vector>

#include "io/bytes.hpp"
#include "io/file.hpp"

namespace hearsay {

struct FileKind {
  const char* name;
  std::string_view mark;
  std::uint32_t version;
  const char* remedy;  ///< for damage
};

void write_checked(const Path& folder, const FileKind& kind, std::string_view body);
/// With its length first.
void append_hashes(std::string& body, std::span<const std::uint64_t> hashes);

/// Everything throws InputError if the file is damaged, or of a later version.
class CheckedReader {
 public:
  CheckedReader(const Path& folder, const FileKind& kind);

  template <class Number>
  Number take() {
    Number number{};
    if (bytes_.size() - at_ < sizeof number) refuse();
    std::memcpy(&number, &bytes_[at_], sizeof number);
    at_ += sizeof number;
    return number;
  }
  std::vector<std::uint64_t> take_hashes();
  [[noreturn]] void refuse() const;

 private:
  Path path_;
  const char* remedy_;
  std::string bytes_;
  std::size_t at_;
};

}  // namespace hearsay
