// The files that show a result to people, beside report.html.
#pragma once

#include "io/file.hpp"
#include "io/json_file.hpp"
#include "io/table.hpp"
#include "report/shown.hpp"

namespace hearsay {

/// Per cluster: the member that the hints, or else the answers, tie most strongly to the others.
std::vector<Item> typical_members(const Shown& shown);

void write_cluster_list(const Path& path, const Shown& shown, std::span<const Item> typical);

/// All ranks call it alike, and the first writes.
void write_details(const Path& folder, const Shown& shown, std::span<const Item> typical,
                   std::span<const Decision> decisions);

/// Adds the pictures of the answers among the first clusters.
void add_sampled_answers(const Shown& shown, Json& details);

inline constexpr const char* links_file = "links.csv";
inline constexpr std::string_view links_header = "a,b,";

/// A column for each file, and a row for each way to choose one of a cluster's records from every
/// file that has some. All ranks call it alike.
void write_links(const Path& path, const Shown& shown);

inline constexpr const char* voters_file = "voters.csv";
inline constexpr std::string_view voters_header = "worker,votes,yeses,same_yes,different_yes\n";

/// Each voter's votes, and rates against the result.
void write_voters(const Path& path, const Shown& shown, const Poll& poll);

/// Those worth most first, each pair once, and none that is certain already.
std::vector<Decision> open_decisions(const Shown& shown, std::span<const Item> typical,
                                     std::span<const AnsweredPair> certain);

/// `settled` come last, with their answers filled in.
void write_review(const Path& path, const Shown& shown, std::span<const Decision> decisions,
                  std::span<const AnsweredPair> settled);

}  // namespace hearsay
