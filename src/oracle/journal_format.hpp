// The bytes of a journal, as docs/formats.md describes them.
#pragma once

#include <string>
#include <vector>

#include "hearsay/oracle.hpp"

namespace hearsay {

inline constexpr std::uint32_t journal_version = 1;

struct JournalHeader {
  std::uint64_t items = 0;
  std::uint64_t items_fingerprint = 0;
  std::string oracle;
};

struct Record {
  /// The first three are the values of Answer.
  enum Kind : std::uint8_t { no, yes, none, withdrawn, settings };
  Kind kind = none;
  Item a = 0, b = 0;  ///< a > b; for `settings`, a is a hash of the options that choose the pairs
};

struct JournalContent {
  JournalHeader header;
  std::vector<Record> records;
  std::size_t sound_bytes = 0;  ///< what follows is a torn tail
};

std::string encode_header(const JournalHeader& header);

/// Appends the record that stands at `index` in a journal of this many items.
void encode_record(std::string& out, const Record& record, std::uint64_t index,
                   std::uint64_t items);

/// Throws InputError for a newer format, and for any damage but a torn tail.
/// With `salvage`, damaged records are skipped instead.
JournalContent decode_journal(std::string_view bytes, const std::string& name,
                              bool salvage = false);

}  // namespace hearsay
