// Which oracle a folder's answers came from. The folder keeps only hashes of that, in oracle.json.
#pragma once

#include "journal/format.hpp"
#include "oracle/fingerprint.hpp"

namespace hearsay {

struct Job;

inline constexpr const char* oracle_file = "oracle.json";

/// What is stored in the place of a text that may hold a secret.
std::string concealed(std::string_view text);

/// Of a paid job's oracle, as it is now.
Fingerprint fingerprint_of(const Job& job);
JournalHeader journal_header_of(const Job& job);

/// Nothing if the folder has no oracle.json.
std::optional<Fingerprint> read_fingerprint(const Path& folder);
void write_fingerprint(const Path& folder, const Fingerprint& fingerprint);

/// What shows that the folder's oracle was another one, as a phrase; empty if nothing does. An
/// oracle's data counts only for the `same_records`, since it must change with them.
std::string oracle_change(const Path& folder, const Job& job, const Fingerprint& now,
                          bool same_records);

}  // namespace hearsay
