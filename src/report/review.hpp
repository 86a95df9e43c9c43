// review.csv: the decisions that a person's answer would help most.
#pragma once

#include "io/file.hpp"
#include "report/shown.hpp"

namespace hearsay {

/// Those worth most first, each pair once, and none that is certain already.
std::vector<Decision> open_decisions(const Shown& shown, std::span<const Item> typical,
                                     std::span<const AnsweredPair> certain);

/// `settled` come last, with their answers filled in.
void write_review(const Path& path, const Shown& shown, std::span<const Decision> decisions,
                  std::span<const AnsweredPair> settled);

}  // namespace hearsay
