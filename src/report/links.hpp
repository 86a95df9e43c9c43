// links.csv: the result of --link, by each file's own ids.
#pragma once

#include "io/file.hpp"
#include "report/shown.hpp"

namespace hearsay {

inline constexpr const char* links_file = "links.csv";
inline constexpr std::string_view links_header = "a,b,cluster,confidence\n";

/// A row for each linked pair, and one with an empty side for each record without a link. All ranks
/// call it alike.
void write_links(const Path& path, const Shown& shown);

}  // namespace hearsay
