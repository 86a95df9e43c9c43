// A spreadsheet alters some ids when it saves them. A file that is handed out for people to fill in
// then names each pair once more, by the items' numbers.
#pragma once

#include "hearsay/result.hpp"
#include "records/ids.hpp"

namespace hearsay {

inline constexpr std::string_view pair_code_column = "question";

/// Whether a spreadsheet may save any of them otherwise.
bool any_fragile(const Ids& ids);

/// With the fingerprint of the ids, the code is not taken for a pair of another list.
std::string pair_code(Pair pair, std::optional<std::uint64_t> fingerprint = {});
std::optional<Pair> pair_of_code(std::string_view code, std::uint64_t items,
                                 std::optional<std::uint64_t> fingerprint);

}  // namespace hearsay
