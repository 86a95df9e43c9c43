// The bytes of a journal, as docs/formats.md describes them.
#pragma once

#include <optional>
#include <string>

#include "core/querier.hpp"

namespace hearsay {

inline constexpr std::uint32_t journal_version = 3;

/// Every version begins with this.
struct JournalHeader {
  std::uint64_t items = 0;
  std::uint64_t items_fingerprint = 0;
  std::string oracle;
  std::uint32_t version = journal_version;

  static constexpr std::size_t fixed_bytes = 32;
  [[nodiscard]] std::size_t bytes() const { return fixed_bytes + oracle.size() + 4; }
};

std::string encode_header(const JournalHeader& header);
/// The fields as they stand, damaged or not; encoding them again shows which.
JournalHeader decode_header(std::string_view bytes);

/// What the records after it were bought under.
struct Mark {
  std::uint64_t epoch = 0;     ///< counts the changes of settings in the folder
  std::uint64_t settings = 0;  ///< a hash of all that chooses the pairs
  std::uint64_t batching = 0;  ///< a hash of all that cuts them into batches; 0 for no order
  std::uint64_t columns = 0;   ///< in version 2: a hash of the items' text that the oracle saw
  friend bool operator==(const Mark&, const Mark&) = default;
};

/// The head of a record.
struct RecordHead {
  enum Kind : std::uint8_t { answers = 1, withdrawn, sent, mark, unsent };
  static constexpr std::size_t bytes = 20;

  std::uint32_t body_bytes = 0, count = 0;
  Kind kind = answers;
  std::uint8_t item_bits = 0, answer_bits = 0;
  bool announced = false;  ///< an earlier `sent` record has counted these answers
  std::uint32_t body_check = 0;

  [[nodiscard]] bool has_pairs() const { return kind == answers || kind == withdrawn; }
};

/// Each sets `out` to a whole record. Withdrawn pairs come without answers.
void encode_pairs(std::string& out, std::uint64_t items, std::span<const Item> a,
                  std::span<const Item> b, std::span<const Answer> answers, bool announced = false);
void encode_count(std::string& out, RecordHead::Kind kind, std::size_t count);
void encode_mark(std::string& out, const Mark& mark);

/// Nothing, if its check fails.
std::optional<RecordHead> decode_head(std::string_view bytes);
/// Whether the body has the head's check, and a length that fits the head.
bool is_sound(const RecordHead& head, std::string_view body);
/// These need a sound body. The first decodes at most `most` pairs.
void decode_pairs(const RecordHead& head, std::string_view body, Questions& out,
                  std::size_t most = SIZE_MAX);
Mark decode_mark(std::string_view body);

/// Version 1 has a record of this width for each answer.
std::size_t v1_record_bytes(std::uint64_t items);
struct V1Record {
  RecordHead::Kind kind;
  AnsweredPair pair;
};
std::optional<V1Record> decode_v1_record(std::string_view bytes, std::uint64_t index,
                                         std::uint64_t items);

}  // namespace hearsay
